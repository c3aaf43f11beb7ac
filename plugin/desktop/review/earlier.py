"""Bringing an earlier review's marks to a new run, so that no change is judged twice."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsFeatureRequest, QgsGeometry

from .rows import as_text, is_breaks

Known = dict[tuple[str, str], str]  #: marks, by the kind and the shape of their change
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


def known_marks(layer: Any, ids: list[int] | None = None) -> Known:
    """Those of these features, or of all that have one."""
    request = QgsFeatureRequest()
    request = request.setFilterExpression(_MARKED) if ids is None else request.setFilterFids(ids)
    features = (feature for feature in layer.getFeatures(request) if feature.hasGeometry())
    identity = _identifier(layer)
    return {identity(feature): as_text(feature["review"]) for feature in features}


def marks_for(layer: Any, known: Known) -> dict[int, str]:
    """By feature id, for the unmarked changes that are known in just the same place."""
    identity = _identifier(layer)
    unmarked = (feature for feature in layer.getFeatures() if not as_text(feature["review"]))
    return {f.id(): mark for f in unmarked if (mark := known.get(identity(f)))}


def _identifier(layer: Any) -> Callable[[Any], tuple[str, str]]:
    """Ranks and ids change from run to run. A Shapefile makes every line a multi-line."""
    decimals = _DECIMALS[layer.crs().isGeographic()]

    def identity(feature: Any) -> tuple[str, str]:
        shape = QgsGeometry(feature.geometry())
        shape.convertToMultiType()
        return as_text(feature["kind"]), shape.asWkt(decimals)

    return identity
