"""Recognising a layer of changes or breaks by its fields, and reading its values."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ..compat import NO_GEOMETRY

#: The outputs that can be reviewed, and the geometry of each.
REVIEWED = {"CHANGES": "LineString", "BREAKS": "Point"}


def is_reviewable(layer: Any) -> bool:
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return False
    names = {name.lower() for name in layer.fields().names()}
    return names >= {"kind", "rank", "review"} and not names.isdisjoint({"length_m", "gap_m"})


def is_breaks(layer: Any) -> bool:
    return bool(layer.fields().lookupField("gap_m") >= 0)


def as_text(value: Any) -> str:
    """NULL is None in QGIS 4, and a false ``QVariant`` before."""
    return str(value) if value else ""


def as_number(value: Any) -> float:
    """A CSV file gives its numbers as text."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return math.inf
    return math.inf if math.isnan(number) else number


def output_of(layer: Any) -> str:
    """Which of ``REVIEWED`` a reviewable layer is."""
    return "BREAKS" if is_breaks(layer) else "CHANGES"


def marks_by_id(layer: Any) -> dict[int, str]:
    index = layer.fields().lookupField("review")
    request = QgsFeatureRequest().setFlags(NO_GEOMETRY).setSubsetOfAttributes([index])
    return {row.id(): mark for row in layer.getFeatures(request) if (mark := as_text(row[index]))}
