"""Drawing the two networks and their names over the map, at street scale, as the report does.

The inputs' own styles are the user's, and copies of the layers would crowd every dialog's lists.
"""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsFeature,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtGui import QColor, QPixmap
from qgis.PyQt.QtWidgets import QGraphicsPixmapItem

from ..about import tr
from ..compat import POLYGON_GEOMETRY
from ..marks.layers import is_reviewable, text_or_blank
from ..outputs.project.grouping import veils
from ..outputs.project.stored_run import StoredRun, stored_run
from ..styling import tracing
from .inputs import InputReader, features_in

_FURTHEST = 6_000  #: the map scale beyond which the lines would run together


class Tracing(QObject):
    """Of the layer under review, or else the topmost that could be. The veil's tick switches it."""

    def __init__(self, canvas: Any, under_review: Callable[[], Any]) -> None:
        super().__init__(canvas)
        self._canvas, self._under_review, self._reader = canvas, under_review, InputReader()
        self.item = QGraphicsPixmapItem()
        self.item.setZValue(-5)  # Over the map, and beneath rubber bands.
        self.item.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        canvas.scene().addItem(self.item)
        self._links = [
            (canvas.extentsChanged, self._clear),
            (canvas.layersChanged, self._clear),
            (canvas.mapCanvasRefreshed, self._draw),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    def remove(self) -> None:
        for signal, slot in self._links:
            signal.disconnect(slot)
        self._canvas.scene().removeItem(self.item)
        self._reader.layers([])

    def _clear(self) -> None:
        self.item.setPixmap(QPixmap())

    def _draw(self) -> None:
        run, settings = self._run(), QgsMapSettings(self._canvas.mapSettings())
        inputs = self._reader.layers([run.inputs[name] for name in run.pair] if run else [])
        if run is None or not 0 < settings.scale() <= _FURTHEST:
            self._clear()
            return
        taken: set[str] = set()
        copies: list[Any] = []
        key = []
        for side, (name, layer) in enumerate(zip(run.pair, inputs)):
            if layer is not None:
                label = run.settings.get(f"{name}_LABEL") or "name"
                copies.insert(0, self._copy(layer, label, taken))
                tracing.style(copies[0], side)
                key.append((side, f"{_role(name)}: {layer.name()}"))
        settings.setLayers(copies)
        settings.setBackgroundColor(QColor(0, 0, 0, 0))
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        image = job.renderedImage()
        tracing.draw_key(image, key, self._canvas.font())
        self.item.setPixmap(QPixmap.fromImage(image))

    def _run(self) -> StoredRun | None:
        project = QgsProject.instance()
        nodes = (project.layerTreeRoot().findLayer(veil.id()) for veil in veils(project))
        if not any(node is not None and node.itemVisibilityChecked() for node in nodes):
            return None
        shown = sorted(self._canvas.layers(), key=lambda layer: layer is not self._under_review())
        return next(filter(None, map(stored_run, filter(is_reviewable, shown))), None)

    def _copy(self, layer: Any, label: str, taken: set[str]) -> Any:
        """The lines in view. A name is left out if the other layer, or the user, shows it."""
        settings, index = self._canvas.mapSettings(), layer.fields().lookupField(label)
        copy = QgsVectorLayer("MultiLineString?field=name:string(0)", "", "memory")
        copy.setCrs(settings.destinationCrs())
        labelled = layer.labelsEnabled() and layer in self._canvas.layers()
        rows, names = [], set()
        for feature in features_in(layer, settings.visibleExtent(), copy.crs()):
            shape, name = feature.geometry(), text_or_blank(feature[index]) if index >= 0 else ""
            if shape.type() == POLYGON_GEOMETRY:
                shape.set(shape.constGet().boundary())
            shape.convertToStraightSegment()
            shape.convertToMultiType()
            rows.append(QgsFeature(copy.fields()))
            rows[-1].setGeometry(shape)
            rows[-1].setAttributes(["" if labelled or name.casefold() in taken else name])
            names.add(name.casefold())
        copy.dataProvider().addFeatures(rows)
        taken |= names
        return copy


def _role(parameter: str) -> str:
    roles = {"REFERENCE": tr("Reference"), "CANDIDATE": tr("Candidate"), "BASE": tr("Base")}
    return roles.get(parameter, tr("Other"))
