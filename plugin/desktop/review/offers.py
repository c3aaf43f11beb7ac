"""Buttons for the layer as a whole, each shown only when it would help."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRenderContext
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import pyqtSignal

from ...about import tr
from ...marks.layers import output_of
from ...outputs.project.presentation import LOOKS
from ...packages.advice import advice
from ...packages.dependencies import GEOMETRY, find_missing
from . import earlier, marks
from .form import choice, push_button
from .rows import reviewable_layers, title_among
from .session import Session

_Dialog = QtWidgets.QFileDialog


class Offers(QtWidgets.QWidget):
    said = pyqtSignal(str)  #: how the last one went

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.source = choice(tr("The earlier review to take marks from"))
        self.save = push_button(
            tr("Save…"),
            tr("Keep this run's layers in a GeoPackage, with marks and styles"),
            self._save,
        )
        self.take = push_button(
            tr("Take Earlier Marks"),
            tr("Copy the marks of the same rows from this layer"),
            self._take,
        )
        self.colour = push_button(
            tr("Show Kinds and Marks"), tr("Replace this layer's style with ours"), self._colour
        )
        taking, rest = QtWidgets.QHBoxLayout(), QtWidgets.QHBoxLayout()
        self._from = QtWidgets.QLabel(tr("from"))
        for widget, share in ((self.take, 0), (self._from, 0), (self.source, 1)):
            taking.addWidget(widget, share)
        for button in (self.save, self.colour):
            rest.addWidget(button)
        rest.addStretch()
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(taking)
        column.addLayout(rest)

    def look_for_marks(self) -> None:
        """Apart from ``refresh``, which runs at every key, since this reads other layers."""
        session, layers = self._session, reviewable_layers()
        found = [] if session.layer is None else earlier.marked_among(layers, session.layer)
        latest = [*session.last_marked, *(layer.id() for layer in found)]
        self.source.clear()
        for layer in sorted(found, key=lambda layer: latest.index(layer.id())):
            self.source.addItem(title_among(layers, layer), layer.id())
        self.refresh()

    def refresh(self) -> None:
        layer, wanted = self._session.layer, {}
        if layer is not None and self._session.table.names:
            renderer = layer.renderer()
            wanted = {
                self.save: layer.providerType() == "memory" and not layer.isEditable(),
                self.take: self.source.count() > 0 and not marks.obstacle(layer),
                self.colour: renderer is not None and not _shows_marks(renderer),
            }
        for button in (self.save, self.take, self.colour):
            button.setVisible(wanted.get(button, False))
        for widget in (self._from, self.source):
            widget.setVisible(wanted.get(self.take, False))
        self.setVisible(any(wanted.values()))

    def _save(self) -> None:
        if self._lacks_packages():
            return
        from .keeping import keep

        layer = self._session.layer
        start = Path(QgsProject.instance().homePath() or Path.home()) / "review.gpkg"
        path, _ = _Dialog.getSaveFileName(
            self,
            tr("Save in a New or an Existing GeoPackage"),
            str(start),
            "GeoPackage (*.gpkg)",
            options=_Dialog.Option.DontConfirmOverwrite,
        )
        # The project lives on while the dialog is open.
        if not path or layer is not self._session.layer:
            return
        path = path if path.lower().endswith(".gpkg") else f"{path}.gpkg"
        try:
            count = keep(layer, path)
        except marks.NotSavedError as error:
            self.said.emit(str(error))
        else:
            message = tr("Saved in {path} (layers: {count}). New marks go there at once.")
            self.said.emit(message.format(path=path, count=count))

    def _take(self) -> None:
        layer, name = self._session.layer, self.source.currentText()
        source = QgsProject.instance().mapLayer(self.source.currentData())
        if source is None or self._lacks_packages():
            return
        found, left = earlier.marks_for(layer, source)
        try:
            self._session.write(
                {x: found[x.id] for x in self._session.table.all() if x.id in found}
            )
        except marks.NotSavedError as error:
            self.said.emit(str(error))
        else:
            self.source.removeItem(self.source.currentIndex())
            message = tr("Marks taken from “{name}”: {count:,}. Those that fit no row: {left:,}.")
            self.said.emit(message.format(name=name, count=len(found), left=left))

    def _lacks_packages(self) -> bool:
        """The panel itself needs none, so that a colleague can review a file without them."""
        if missing := find_missing(GEOMETRY):
            self.said.emit(advice(missing))
        return bool(missing)

    def _colour(self) -> None:
        layer = self._session.layer
        LOOKS[output_of(layer)].style(layer)
        layer.triggerRepaint()


def _shows_marks(renderer: Any) -> bool:
    """A file with no style does not, nor does the style of version 1.1."""
    return "review" in map(str.lower, renderer.usedAttributes(QgsRenderContext()))
