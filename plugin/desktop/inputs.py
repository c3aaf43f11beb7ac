"""Looking at a stored run's two networks, around some place."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorLayer,
)

from ..outputs.project.stored_run import Input

#: A view with more features is no street, and could not be drawn between two key presses.
_MOST_FEATURES = 4000


class InputReader:
    """A file that is not in the project is opened once, and held while its run is looked at."""

    def __init__(self) -> None:
        self._opened: dict[str, Any] = {}

    def layers(self, inputs: list[Input]) -> list[Any]:
        """None for one that is gone."""
        found = [given.layer() for given in inputs]
        paths = [x.path for x, layer in zip(inputs, found) if layer is None and x.source()]
        self._opened = {
            path: self._opened[path] if path in self._opened else QgsVectorLayer(path)
            for path in paths
        }
        found = [self._opened.get(x.path) if own is None else own for x, own in zip(inputs, found)]
        return [layer if layer is not None and layer.isValid() else None for layer in found]


def features_in(layer: Any, box: Any, crs: Any) -> list[Any]:
    """With their geometry in this CRS. None, if there are too many."""
    context = QgsProject.instance().transformContext()
    try:  # A request would take a box that has no place there for no box at all.
        QgsCoordinateTransform(crs, layer.crs(), context).transformBoundingBox(box)
    except QgsCsException:
        return []
    request = QgsFeatureRequest().setDestinationCrs(crs, context).setFilterRect(box)
    features = list(layer.getFeatures(request.setLimit(_MOST_FEATURES + 1)))
    return features if len(features) <= _MOST_FEATURES else []
