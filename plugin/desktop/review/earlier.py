"""Bringing an earlier review's marks to a new run, so that no change is judged twice."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsGeometry

from .rows import as_text, is_breaks

_MARKED = "\"review\" <> ''"
#: Decimals of a coordinate, by whether it is in degrees: about a centimetre.
_DECIMALS = {True: 7, False: 2}


def marked_among(layers: list[Any], layer: Any) -> Any:
    """The first other layer with marks that could belong to this one; None if there is none."""
    any_mark = QgsFeatureRequest().setFilterExpression(_MARKED).setLimit(1)
    for other in layers:
        alike = other.crs() == layer.crs() and is_breaks(other) == is_breaks(layer)
        near = alike and other is not layer and other.extent().intersects(layer.extent())
        if near and list(other.getFeatures(any_mark)):
            return other
    return None


def marks_from(earlier: Any, layer: Any) -> dict[int, str]:
    """By feature id, for the unmarked changes that the earlier layer has in just the same place."""
    decimals = _DECIMALS[layer.crs().isGeographic()]

    def identity(feature: Any) -> tuple[str, str]:
        """Ranks and ids change from run to run. A Shapefile makes every line a multi-line."""
        shape = QgsGeometry(feature.geometry())
        shape.convertToMultiType()
        return as_text(feature["kind"]), shape.asWkt(decimals)

    marked = (f for f in earlier.getFeatures(_MARKED) if f.hasGeometry())
    known = {identity(feature): as_text(feature["review"]) for feature in marked}
    unmarked = (f for f in layer.getFeatures() if not as_text(f["review"]))
    return {f.id(): mark for f in unmarked if (mark := known.get(identity(f)))}
