"""The layer under review, kept in step with the table while it is edited, filtered or removed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal
from qgis.utils import OverrideCursor

from ...about import tr
from ...marks.layers import as_text, is_reviewable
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

    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.table = Table(self)
        self.layer: Any = None
        self.last_marked: list[str] = []  #: the ids of the layers marked here, the latest first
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
        self.layer, self._links = layer, []
        if layer is not None:
            self._links = [
                (layer.attributeValueChanged, self._edited),
                *((getattr(layer, name), self._reload_soon) for name in _RELOAD_ON),
                *((getattr(layer, name), self._notify) for name in _NOTICE_ON),
            ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._read()

    def close(self) -> None:
        QgsProject.instance().layerWillBeRemoved.disconnect(self._let_go)
        self.open(None)

    def mark(self, row: Row, mark: str) -> None:
        if self._reload.isActive() or not self._is_as_read(row):
            self._read()
            raise marks.NotSavedError(
                tr("The layer has changed, and was read again. The mark was not saved.")
            )
        marks.save(self.layer, {row.id: mark})
        self.last_marked = list(dict.fromkeys([self.layer.id(), *self.last_marked]))

    def _is_as_read(self, row: Row) -> bool:
        """A new run can replace the file, and give the row's id to another change."""
        feature = self.layer.getFeature(row.id)
        if not feature.isValid() or self._reader is None:
            return False
        return self._reader.row(feature).values == row.values

    def _read(self) -> None:
        self._reload.stop()
        self._reader = Reader(self.layer) if is_reviewable(self.layer) else None
        with OverrideCursor(Qt.CursorShape.WaitCursor):
            names, rows = (self._reader.names, self._reader.all()) if self._reader else ([], [])
        self.table.load(names, rows)
        self.loaded.emit()

    def _edited(self, feature: int, field: int, value: Any) -> None:
        if self._reader is not None and field == self._reader.review:
            self.table.set_mark(feature, as_text(value))
            self.changed.emit()
        elif self.layer.fields()[field].name().lower() in self.table.names:
            self._reload_soon()

    def _reload_soon(self, *_: Any) -> None:
        self._reload.start()

    def _notify(self) -> None:
        self.changed.emit()

    def _let_go(self, layer_id: str) -> None:
        if self.layer is not None and self.layer.id() == layer_id:
            self.open(None)
