"""Finding an earlier review in the project, and the marks that it has for a layer."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProject,
    QgsUnitTypes,
)

from ...compat import METRES
from ...marks import REVIEW_FIELDS
from ...marks.layers import output_of
from .marks import Texts

_MARGIN = 100  #: in metres


def marked_among(layers: list[Any], layer: Any) -> list[Any]:
    """The other layers with marks that could belong to this one."""
    alike = (x for x in layers if x is not layer and output_of(x) == output_of(layer))
    return [x for x in alike if _on_same_ground(x, layer) and _has_any(x)]


def _has_any(layer: Any) -> bool:
    own = (f"{name} <> ''" for name in REVIEW_FIELDS if layer.fields().lookupField(name) >= 0)
    request = QgsFeatureRequest().setFilterExpression(" OR ".join(own)).setLimit(1)
    return bool(list(layer.getFeatures(request)))


def _on_same_ground(one: Any, other: Any) -> bool:
    if not (one.isSpatial() and other.isSpatial()):
        return True
    operation = QgsCoordinateTransform(one.crs(), other.crs(), QgsProject.instance())
    try:
        extent = operation.transformBoundingBox(one.extent())
    except QgsCsException:
        return False
    # A lone break has no extent, and may have moved a little.
    margin = _MARGIN * QgsUnitTypes.fromUnitToUnitFactor(METRES, other.crs().mapUnits())
    return bool(extent.buffered(margin).intersects(other.extent()))


def marks_for(layer: Any, source: Any) -> tuple[Texts, int]:
    """The source's marks and notes for the rows that have none, and how many fit no row."""
    from ...marks.carrying import carry_review  # It needs the scientific packages.
    from ...marks.entries import entries_of

    rows = entries_of(layer)
    filled, left = carry_review(entries_of(source), rows)
    fields = [name for name in REVIEW_FIELDS if layer.fields().lookupField(name) >= 0]
    gains = {
        row.id: {name: new.text(name) for name in fields if new.text(name) != row.text(name)}
        for row, new in zip(rows, filled)
    }
    return {key: texts for key, texts in gains.items() if texts}, len(left)
