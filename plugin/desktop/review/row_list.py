"""The list of changes: its columns and its keys."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QEvent, QSize, Qt
from qgis.PyQt.QtGui import QKeySequence

from ...about import tr
from ...styling import palette
from . import marks
from .table import Table

_View = QtWidgets.QAbstractItemView
_WIDTH = 66  #: of the panel when it first opens, in characters


class RowList(QtWidgets.QTableView):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self.keys: dict[str, Any] = {}  #: actions by the character that triggers them here
        self.undo: Any = None
        self.setModel(table)
        self.setSelectionBehavior(_View.SelectionBehavior.SelectRows)
        self.setSelectionMode(_View.SelectionMode.ExtendedSelection)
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
        """By the widest text to be expected, not by the rows. Names take what is left, if any."""
        header, table, metrics = self.horizontalHeader(), self.model(), self.fontMetrics()
        modes, kinds = QtWidgets.QHeaderView.ResizeMode, table.kinds()
        for column, name in enumerate(table.names):
            texts = ["0,000 m", table.headerData(column, Qt.Orientation.Horizontal)]
            if name == "rank":
                texts = ["000", str(sum(count for _, count in kinds))]
            elif name == "kind":
                texts = [
                    "00" + palette.kind_name(kind) for kind, _ in kinds
                ] or texts  # 00: a swatch
            elif name == "review":
                texts = [f"{words} 0" for words in marks.names().values()]  # 0: a note's sign
            elif name == "detour_m":
                texts.append(tr("no route"))
            elastic = name == "label" if table.named else name not in ("rank", "kind")
            header.setSectionResizeMode(column, modes.Stretch if elastic else modes.Interactive)
            header.resizeSection(column, max(map(metrics.horizontalAdvance, texts)) + 12)

    def choose_columns(self, kind: str | None) -> None:
        """Lesser figures give way to names, but for the offsets of the kinds that have them."""
        table = self.model()
        offsets = not table.named or kind in ("moved", "doubled")
        for column, name in enumerate(table.names):
            shown = {"label": table.named, "offset_m": offsets, "cut_off_m": not table.named}
            self.setColumnHidden(column, not shown.get(name, True))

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
        if event.matches(QKeySequence.StandardKey.Undo):
            return self.undo
        keys = Qt.KeyboardModifier
        held = event.modifiers() & (keys.ControlModifier | keys.AltModifier | keys.MetaModifier)
        return None if held else self.keys.get(event.text().lower())
