"""The box for a row's note."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import pyqtSignal

from ...about import tr
from . import marks
from .rows import Row

_LONGEST = 32_767  #: Qt's own limit


class NoteBox(QtWidgets.QLineEdit):
    """What is typed goes to the rows that were chosen then, however the box is left."""

    written = pyqtSignal(object, str)  #: the rows, and their note

    def __init__(self) -> None:
        super().__init__(accessibleName=tr("Note"))
        self._rows: list[Row] = []
        self.editingFinished.connect(self.finish)

    def finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.written.emit(self._rows, self.text().strip())

    def show_for(self, layer: Any, rows: list[Row]) -> None:
        if self.isModified():
            return
        self._rows, notes = rows, {row.note for row in rows}
        index = -1 if layer is None else layer.fields().lookupField("note")
        self.setEnabled(bool(rows) and not marks.obstacle(layer, "note"))
        self.setMaxLength(max(layer.fields()[index].length(), 0) or _LONGEST if index >= 0 else 0)
        self.setText(notes.pop() if len(notes) == 1 else "")
        self.setCursorPosition(0)
        if layer is not None and index < 0:
            self.setPlaceholderText(tr("No notes: this layer has no field “note”"))
        else:
            self.setPlaceholderText(tr("A note for all of them") if rows[1:] else tr("Note (N)"))
