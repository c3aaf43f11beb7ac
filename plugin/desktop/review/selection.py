"""One selection, in the list and on the map."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QItemSelection, QItemSelectionModel, QObject, pyqtSignal

from .rows import Row
from .session import Session

_FLAG = QItemSelectionModel.SelectionFlag


class Selection(QObject):
    """Rows that the list's filters hide are never chosen, so that none is marked unseen."""

    changed = pyqtSignal()

    def __init__(self, session: Session, view: Any) -> None:
        super().__init__(view)
        self._session, self._table, self._model = session, session.table, view.selectionModel()
        self.copying = False  #: from the map to the list, or back
        self._model.selectionChanged.connect(self._to_map)
        session.selected.connect(self.from_map)

    def rows(self) -> list[Row]:
        spans = sorted((span.top(), span.bottom()) for span in self._model.selection())
        chosen = (row for top, bottom in spans for row in self._table.shown[top : bottom + 1])
        return list(dict.fromkeys(chosen))

    def go_to(self, place: int) -> None:
        if 0 <= place < len(self._table.shown):
            self._model.setCurrentIndex(
                self._table.index(place, 0), _FLAG.ClearAndSelect | _FLAG.Rows
            )

    def from_map(self) -> bool:
        """Gives whether any row in the list is selected there."""
        layer = self._session.layer
        if self.copying or layer is None:
            return False
        ids = set(layer.selectedFeatureIds())
        places = [k for k, row in enumerate(self._table.shown) if row.id in ids] if ids else []
        self.copying = True
        if places:
            self.go_to(places[0])
            self._model.select(self._spans(places), _FLAG.ClearAndSelect)
        elif ids:
            self._model.clearSelection()
        else:
            self.go_to(self._model.currentIndex().row())
        self.copying = False
        self.changed.emit()
        return bool(places)

    def _spans(self, places: list[int]) -> Any:
        chosen, spans, table = set(places), QItemSelection(), self._table
        tops, bottoms = ([k for k in places if k + step not in chosen] for step in (-1, 1))
        for top, bottom in zip(tops, bottoms):
            spans.select(table.index(top, 0), table.index(bottom, table.columnCount() - 1))
        return spans

    def _to_map(self) -> None:
        """One row has its outline, and QGIS's yellow would hide its colour."""
        if self.copying or (layer := self._session.layer) is None:
            return
        rows, self.copying = self.rows(), True
        if rows[1:]:
            layer.selectByIds([row.id for row in rows])
        else:
            layer.removeSelection()
        self.copying = False
        self.changed.emit()
