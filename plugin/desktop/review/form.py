"""The panel's widgets, laid out. What they do is in ``panel``."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QEvent, QSize, Qt
from qgis.PyQt.QtGui import QKeySequence

from ...about import tr
from ...compat import QAction
from . import marks
from .table import Table, kind_name

_View = QtWidgets.QAbstractItemView
_WIDTH = 54  #: of the panel when it first opens, in characters


class RowList(QtWidgets.QTableView):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self.keys: dict[str, Any] = {}  #: actions by the character that triggers them here
        self.setModel(table)
        self.setSelectionBehavior(_View.SelectionBehavior.SelectRows)
        self.setSelectionMode(_View.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.setSortingEnabled(True)
        self.sort_by_rank()

    def sort_by_rank(self) -> None:
        self.sortByColumn(0, Qt.SortOrder.AscendingOrder)

    def fit_columns(self) -> None:
        """By the widest text to be expected, not by the rows. The name takes what is left."""
        header, table, metrics = self.horizontalHeader(), self.model(), self.fontMetrics()
        modes, kinds = QtWidgets.QHeaderView.ResizeMode, table.kinds()
        for column, name in enumerate(table.names):
            texts = ["000.0 km"]
            if name == "rank":
                texts = ["000", str(sum(count for _, count in kinds))]
            elif name == "kind":
                texts = ["00" + kind_name(kind) for kind, _ in kinds] or texts
            elif name == "review":
                texts = list(marks.names().values())
            header.setSectionResizeMode(
                column, modes.Stretch if name == "label" else modes.Interactive
            )
            header.resizeSection(column, max(map(metrics.horizontalAdvance, texts)) + 12)
        header.setStretchLastSection(not table.named)

    def choose_columns(self, kind: str | None) -> None:
        """Offsets give way to names, except for the kinds that have them."""
        table = self.model()
        offsets = not table.named or kind in ("moved", "doubled")
        for column, name in enumerate(table.names):
            shown = {"label": table.named, "offset_m": offsets}.get(name, True)
            self.setColumnHidden(column, not shown)

    def sizeHint(self) -> Any:
        return QSize(_WIDTH * self.fontMetrics().averageCharWidth(), super().sizeHint().height())

    def event(self, event: Any) -> bool:
        # Here these keys are ours, even if they are shortcuts of the main window.
        if event.type() == QEvent.Type.ShortcutOverride and self._action_for(event):
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        if (action := self._action_for(event)) is None:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():  # A key held down would mark changes unseen.
            action.trigger()

    def keyboardSearch(self, text: str) -> None:
        """A stray letter would otherwise search every row."""

    def _action_for(self, event: Any) -> Any:
        keys = Qt.KeyboardModifier
        held = event.modifiers() & (keys.ControlModifier | keys.AltModifier | keys.MetaModifier)
        return None if held else self.keys.get(event.text())


class Form(QtWidgets.QWidget):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self.layers = _choice(tr("The layer to review"))
        self.kind = _choice(tr("Show one kind of change"))
        self.mark = _choice(tr("Show the changes with one mark"))
        self.mark.addItem(tr("Any mark"), None)
        for mark, name in {marks.UNMARKED: tr("Not marked"), **marks.names()}.items():
            self.mark.addItem(name, mark)
        self.search = QtWidgets.QLineEdit(placeholderText=tr("Name"), clearButtonEnabled=True)
        self.rows = RowList(table)
        self.notice, self.count = _label(), _label()

        self.previous = self._action(tr("Previous"), "Alt+PgUp", "↑")
        self.next = self._action(tr("Next"), "Alt+PgDown", "↓")
        self.zoom = self._action(tr("Zoom to the change"), "", tr("Space"))
        self.rows.keys[" "] = self.zoom
        for action, icon in (
            (self.previous, "mActionArrowUp"),
            (self.next, "mActionArrowDown"),
            (self.zoom, "mActionZoomToSelected"),
        ):
            action.setIcon(QgsApplication.getThemeIcon(f"/{icon}.svg"))
        self.marks = {}
        for key, (mark, name) in zip(
            "1230", {**marks.names(), marks.UNMARKED: tr("Clear")}.items()
        ):
            self.marks[mark] = self.rows.keys[key] = self._action(name, f"Alt+{key}", key)
            self.marks[mark].setIconText(f"{name} ({key})")
            self.marks[mark].setAutoRepeat(False)
        self._lay_out()

    def _action(self, text: str, shortcut: str, key: str) -> Any:
        """The shortcut works from the map too, while the panel is open."""
        action = QAction(text, self)
        action.setShortcut(QKeySequence(shortcut))
        native = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        tip = (
            tr("{action}: {key} in the list, {shortcut} anywhere")
            if shortcut
            else "{action}: {key}"
        )
        action.setToolTip(tip.format(action=text, key=key, shortcut=native))
        return action

    def _lay_out(self) -> None:
        filters, buttons = QtWidgets.QHBoxLayout(), QtWidgets.QHBoxLayout()
        for widget, share in ((self.kind, 4), (self.mark, 3), (self.search, 3)):
            filters.addWidget(widget, share)
        buttons.setSpacing(2)
        for action in (self.previous, self.next, self.zoom):
            buttons.addWidget(_button(action))
        buttons.addStretch()
        for action in self.marks.values():
            buttons.addWidget(_button(action))
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.addWidget(self.layers)
        column.addLayout(filters)
        column.addWidget(self.rows, 1)
        column.addLayout(buttons)
        column.addWidget(self.count)
        column.addWidget(self.notice)


def _choice(tip: str) -> Any:
    box = QtWidgets.QComboBox(toolTip=tip, accessibleName=tip, minimumContentsLength=8)
    # A long layer name must not widen the panel.
    box.setSizeAdjustPolicy(
        QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
    )
    return box


def _label() -> Any:
    return QtWidgets.QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)


def _button(action: Any) -> Any:
    button = QtWidgets.QToolButton(focusPolicy=Qt.FocusPolicy.NoFocus)
    button.setDefaultAction(action)
    return button
