"""The panel's widgets, laid out. What they do is in ``panel``."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence

from ...about import tr
from ...compat import QAction
from ...styling.palette import kind_name
from . import marks
from .row_list import RowList
from .rows import title_among
from .table import Table


class Form(QtWidgets.QWidget):
    def __init__(self, table: Table, offers: Any) -> None:
        super().__init__()
        self.offers = offers
        self.layers = choice(tr("The layer to review"))
        self.kind = choice(tr("Show one kind of change"))
        self.mark = choice(tr("Show the changes with one mark"))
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
            self.kind.addItem(f"{kind_name(kind)} ({count:,})", kind)
            if kind == chosen:
                self.kind.setCurrentIndex(self.kind.count() - 1)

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
        column.addWidget(self.offers)


def choice(tip: str) -> Any:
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
