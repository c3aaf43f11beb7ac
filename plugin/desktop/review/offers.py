"""Buttons for the layer as a whole, each shown only when it would help."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ...about import tr
from ...styling import styles
from . import earlier, marks
from .keeping import keep
from .rows import is_breaks, reviewable_layers
from .session import Session

_Dialog = QtWidgets.QFileDialog


class Offers(QtWidgets.QWidget):
    said = pyqtSignal(str)  #: how the last one went

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._earlier = ""  #: the id of a layer with marks to take
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        self.save, self.take, self.colour = (
            QtWidgets.QPushButton(text, focusPolicy=Qt.FocusPolicy.TabFocus)
            for text in (tr("Save…"), tr("Take Earlier Marks"), tr("Colour by Kind"))
        )
        self.save.setToolTip(tr("Keep this layer in a GeoPackage, with its marks, style and score"))
        self.take.setToolTip(tr("Copy the marks of the same changes from an earlier review"))
        self.save.clicked.connect(lambda: self._save())
        self.take.clicked.connect(lambda: self._take())
        self.colour.clicked.connect(lambda: self._colour())
        for button in (self.save, self.take, self.colour):
            row.addWidget(button)
        row.addStretch()

    def look_for_marks(self) -> None:
        """Apart from ``refresh``, which runs at every key, since this reads other layers."""
        layer = self._session.layer
        found = None if layer is None else earlier.marked_among(reviewable_layers(), layer)
        self._earlier = "" if found is None else found.id()
        self.refresh()

    def refresh(self) -> None:
        layer, wanted = self._session.layer, {}
        if layer is not None and self._session.table.names:
            renderer = layer.renderer()
            wanted = {
                self.save: layer.providerType() == "memory" and not layer.isEditable(),
                self.take: bool(self._earlier or self._session.wiped) and not marks.obstacle(layer),
                self.colour: renderer is not None and renderer.type() == "singleSymbol",
            }
        for button in (self.save, self.take, self.colour):
            button.setVisible(wanted.get(button, False))
        self.setVisible(any(wanted.values()))

    def _save(self) -> None:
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
            keep(layer, path)
        except marks.NotSavedError as error:
            self.said.emit(str(error))
        else:
            self.said.emit(tr("Saved in {path}. New marks go there at once.").format(path=path))

    def _take(self) -> None:
        session, source = self._session, QgsProject.instance().mapLayer(self._earlier)
        self._earlier = ""
        known = {} if source is None else earlier.known_marks(source)
        try:
            count = session.take(known | session.known)
        except marks.NotSavedError as error:
            self.said.emit(str(error))
        else:
            self.said.emit(tr("Marks taken over: {count:,}.").format(count=count))

    def _colour(self) -> None:
        layer = self._session.layer
        (styles.breaks if is_breaks(layer) else styles.changes)(layer)
        layer.triggerRepaint()
