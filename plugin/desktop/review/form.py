"""The panel's widgets, laid out. What they do is in ``panel``."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence

from ...about import tr
from ...compat import QAction
from ...marks import UNMARKED
from ...styling import palette
from . import marks
from .note import NoteBox
from .row_list import RowList
from .rows import Row, title_among
from .table import Table

_UNDO = QKeySequence.StandardKey.Undo


class Form(QtWidgets.QWidget):
    def __init__(self, table: Table, steps: Any, offers: Any) -> None:
        super().__init__()
        self._table, self.steps, self.offers = table, steps, offers
        self.layers = choice(tr("The layer to review"))
        self.kind = choice(tr("Show one kind of change"))
        self.mark = choice(tr("Show the changes with one mark"))
        self.mark.addItem(tr("Any mark"), None)
        for mark, name in {UNMARKED: tr("Not marked"), **marks.names()}.items():
            self.mark.addItem(name, mark)
        self.search = QtWidgets.QLineEdit(clearButtonEnabled=True)
        self.search.setPlaceholderText(tr("Name or note"))
        self.rows, self.note = RowList(table), NoteBox()
        self.notice, self.count = _label(), _label()

        self.previous = self._action(tr("Previous"), "Alt+PgUp", "↑")
        self.next = self._action(tr("Next"), "Alt+PgDown", "↓")
        self.zoom = self._action(tr("Zoom to the change"), "", tr("Space"))
        self.undo = self.rows.undo = self._action(tr("Undo"), "", _native(_UNDO))
        self.rows.keys[" "], self.rows.keys["n"] = self.zoom, QAction(self)
        self.rows.keys["n"].triggered.connect(lambda: self.note.setFocus())
        self.note.returnPressed.connect(self.rows.setFocus)
        for action, icon in (
            (self.previous, "mActionArrowUp"),
            (self.next, "mActionArrowDown"),
            (self.zoom, "mActionZoomToSelected"),
            (self.undo, "mActionUndo"),
        ):
            action.setIcon(QgsApplication.getThemeIcon(f"/{icon}.svg"))
        self.marks = {}
        for key, (mark, name) in zip("12340", {**marks.names(), UNMARKED: tr("Clear")}.items()):
            self.marks[mark] = self.rows.keys[key] = self._action(name, f"Alt+{key}", key)
            self.marks[mark].setIconText(f"{name} ({key})")
            self.marks[mark].setAutoRepeat(False)
        self._lay_out()

    def list_layers(self, layers: list[Any], current: Any) -> None:
        self.layers.clear()
        for layer in layers:
            self.layers.addItem(title_among(layers, layer), layer.id())
            if layer is current:
                self.layers.setCurrentIndex(self.layers.count() - 1)
        self.layers.setEnabled(bool(layers))

    def list_kinds(self, kinds: list[tuple[str, int]]) -> None:
        chosen = self.kind.currentData()
        self.kind.clear()
        self.kind.addItem(tr("All kinds"), None)
        for kind, count in kinds:
            self.kind.addItem(f"{palette.kind_name(kind)} ({count:,})", kind)
            if kind == chosen:
                self.kind.setCurrentIndex(self.kind.count() - 1)

    def clear_filters(self) -> None:
        self.kind.setCurrentIndex(0)
        self.mark.setCurrentIndex(0)
        self.search.clear()
        self.rows.sort_by_rank()

    def show_state(self, layer: Any, chosen: list[Row], notice: str, can_undo: bool) -> None:
        count = "" if layer is None else marks.progress(self._table.tally)
        if chosen[1:]:
            count += " · " + tr("Selected: {count:,}").format(count=len(chosen))
        self.count.setText(count)
        self.notice.setText(notice)
        self.notice.setVisible(bool(notice))
        self.note.show_for(layer, chosen if layer is not None else [])
        for action in self.marks.values():
            action.setEnabled(bool(chosen) and layer is not None and not marks.obstacle(layer))
        self.zoom.setEnabled(self.rows.currentIndex().isValid())
        self.undo.setEnabled(can_undo)
        for action in (self.previous, self.next):
            action.setEnabled(bool(self._table.shown))
        self.steps.refresh()
        self.offers.refresh()
        self.rows.viewport().update()

    def _action(self, text: str, shortcut: str, key: str) -> Any:
        """The shortcut works from the map too, while the panel is open."""
        action = QAction(text, self)
        action.setShortcut(QKeySequence(shortcut))
        tip = (
            tr("{action}: {key} in the list, {shortcut} anywhere")
            if shortcut
            else "{action}: {key}"
        )
        action.setToolTip(tip.format(action=text, key=key, shortcut=_native(shortcut)))
        return action

    def _lay_out(self) -> None:
        filters, moves, buttons = (QtWidgets.QHBoxLayout() for _ in range(3))
        for widget, share in ((self.kind, 4), (self.mark, 3), (self.search, 3)):
            filters.addWidget(widget, share)
        buttons.setSpacing(2)
        moves.setSpacing(2)
        for action in (self.previous, self.next, self.zoom, self.undo):
            moves.addWidget(_button(action))
        moves.addWidget(self.note, 1)
        for action in self.marks.values():
            buttons.addWidget(button := _button(action))
            button.setSizePolicy(self.note.sizePolicy())
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.addWidget(self.layers)
        column.addLayout(filters)
        column.addWidget(self.rows, 1)
        # The texts come and go above the buttons, which so stay under the pointer.
        for widget in (self.count, self.notice, self.offers):
            column.addWidget(widget)
        column.addLayout(moves)
        column.addLayout(buttons)
        column.addWidget(self.steps)


def choice(tip: str) -> Any:
    box = QtWidgets.QComboBox(toolTip=tip, accessibleName=tip, minimumContentsLength=8)
    # A long layer name must not widen the panel.
    box.setSizeAdjustPolicy(
        QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
    )
    return box


def push_button(text: str, tip: str, handler: Callable[[], None]) -> Any:
    """A click leaves the keyboard in the list."""
    button = QtWidgets.QPushButton(text, focusPolicy=Qt.FocusPolicy.TabFocus, toolTip=tip)
    button.clicked.connect(lambda: handler())
    return button


def _native(keys: Any) -> str:
    return str(QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText))


def _label() -> Any:
    return QtWidgets.QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)


def _button(action: Any) -> Any:
    button = QtWidgets.QToolButton(focusPolicy=Qt.FocusPolicy.NoFocus)
    button.setDefaultAction(action)
    return button
