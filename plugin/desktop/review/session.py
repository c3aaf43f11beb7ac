"""The layer under review, kept in step with the table while it is edited, filtered or removed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal
from qgis.utils import OverrideCursor

from ...about import tr
from ...marks.layers import is_reviewable, text_or_blank
from . import marks
from .rows import Reader, Row
from .table import Table

#: After any of these, rows may have come, gone or been numbered anew.
_RELOAD_ON = (
    "afterCommitChanges",
    "afterRollBack",
    "dataChanged",
    "dataSourceChanged",
    "featureAdded",
    "featureDeleted",
    "subsetStringChanged",
    "updatedFields",
)
_NOTICE_ON = ("editingStarted", "editingStopped", "readOnlyChanged", "rendererChanged")


class Session(QObject):
    loaded = pyqtSignal()  #: the table has new rows
    changed = pyqtSignal()  #: a mark has changed, or whether marks can be saved
    selected = pyqtSignal()  #: other features are selected on the map

    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.table = Table(self)
        self.layer: Any = None
        self.last_marked: list[str] = []  #: the ids of the layers marked here, the latest first
        self._history: list[dict[Row, dict[str, str]]] = []  #: what each step wrote over
        self._writing = False
        self._reader: Reader | None = None
        self._links: list[tuple[Any, Any]] = []
        # Many signals in a row, as from the field calculator, lead to one reading.
        self._reload = QTimer(self)
        self._reload.setSingleShot(True)
        self._reload.timeout.connect(self._read)
        QgsProject.instance().layerWillBeRemoved.connect(self._let_go)

    def open(self, layer: Any) -> None:
        """Review this layer, or none."""
        for signal, slot in self._links:
            signal.disconnect(slot)
        self.layer, self._links, self._history = layer, [], []
        if layer is not None:
            self._links = [
                (layer.attributeValueChanged, self._edited),
                (layer.selectionChanged, self._selected),
                *((getattr(layer, name), self._reload_soon) for name in _RELOAD_ON),
                *((getattr(layer, name), self._notify) for name in _NOTICE_ON),
            ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._read()

    def close(self) -> None:
        QgsProject.instance().layerWillBeRemoved.disconnect(self._let_go)
        self.open(None)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def write(self, given: dict[Row, dict[str, str]]) -> None:
        """Save these rows' marks or notes, by field, as one step that can be undone."""
        before = {row: {field: getattr(row, field) for field in own} for row, own in given.items()}
        if before != given:
            self._save(given)
            self._history.append(before)

    def undo(self) -> list[Row]:
        """Gives the rows of the step."""
        before = self._history.pop() if self._history else {}
        if before:
            self._save(before)
        return list(before)

    def _save(self, given: dict[Row, dict[str, str]]) -> None:
        if self._reload.isActive() or not self._are_as_read(list(given)):
            self._read()
            raise marks.NotSavedError(
                tr("The layer has changed, and was read again. The mark was not saved.")
            )
        self._writing = True
        try:
            marks.save(self.layer, {row.id: texts for row, texts in given.items()})
        finally:
            self._writing = False
            self.changed.emit()
        self.last_marked = list(dict.fromkeys([self.layer.id(), *self.last_marked]))

    def _are_as_read(self, rows: list[Row]) -> bool:
        """A new run can replace the file, and give a row's id to another change."""
        if self._reader is None:
            return False
        now = {row.id: row.values for row in self._reader.all([row.id for row in rows])}
        for row in rows:  # The layer's filter may hide a row since it was marked.
            if row.id not in now and (feature := self.layer.getFeature(row.id)).isValid():
                now[row.id] = self._reader.row(feature).values
        return all(now.get(row.id) == row.values for row in rows)

    def _read(self) -> None:
        self._reload.stop()
        self._reader = Reader(self.layer) if is_reviewable(self.layer) else None
        with OverrideCursor(Qt.CursorShape.WaitCursor):
            names, rows = (self._reader.names, self._reader.all()) if self._reader else ([], [])
        self.table.load(names, rows)
        self.loaded.emit()

    def _edited(self, feature: int, field: int, value: Any) -> None:
        if self._reader is not None and field in (self._reader.review, self._reader.note):
            write = self.table.set_mark if field == self._reader.review else self.table.set_note
            write(feature, text_or_blank(value))
            if not self._writing:
                self.changed.emit()
        elif self.layer.fields()[field].name().lower() in self.table.names:
            self._reload_soon()

    def _selected(self, *_: Any) -> None:
        self.selected.emit()

    def _reload_soon(self, *_: Any) -> None:
        self._reload.start()

    def _notify(self) -> None:
        self.changed.emit()

    def _let_go(self, layer_id: str) -> None:
        if self.layer is not None and self.layer.id() == layer_id:
            self.open(None)
