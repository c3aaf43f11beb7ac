"""Recognising a reviewed output by its fields, and reading its values."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ..compat import NO_GEOMETRY
from . import REVIEW_FIELDS

#: The outputs that can be reviewed, and the geometry of each.
REVIEWED = {"CHANGES": "LineString", "BREAKS": "Point", "MATCHES": "LineString", "DOUBTS": "Point"}
#: Stands for an output's name, for the layer of the marks that fit no row.
KEPT = "KEPT"
#: The first of these whose fields a layer has is what it is.
_TELLING_FIELDS = {
    "MATCHES": {"ref_id", "cand_id", "confidence"},
    "BREAKS": {"kind", "gap_m", "detour_m"},
    "DOUBTS": {"kind", "gap_m"},
    "CHANGES": {"kind", "length_m"},
}


def is_reviewable(layer: Any) -> bool:
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return False
    return bool(output_of(layer)) and _names(layer) >= {"rank", "review"}


def output_of(layer: Any) -> str:
    """Which of ``REVIEWED`` a layer or a feature source is, going by its fields; or empty."""
    names = _names(layer)
    return next((output for output, own in _TELLING_FIELDS.items() if names >= own), "")


def _names(layer: Any) -> set[str]:
    return {name.lower() for name in layer.fields().names()}


def unfiltered(layer: Any) -> Any:
    """The layer with the rows that its filter hides."""
    if not layer.subsetString():
        return layer
    whole = layer.clone()
    whole.setSubsetString("")
    return whole


def text_or_blank(value: Any) -> str:
    """NULL is None in QGIS 4, and a false ``QVariant`` before."""
    return str(value) if value else ""


def as_number(value: Any) -> float:
    """A CSV file gives its numbers as text."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return math.inf
    return math.inf if math.isnan(number) else number


def is_drawn(confidence: Any) -> bool:
    """Whether the analyst drew a row of ``MATCHES``. Its ids do not tell: ours may be NULL too."""
    return math.isinf(as_number(confidence))


def reviews_by_id(layer: Any) -> dict[int, list[str]]:
    """The mark and the note of each row that has either, or that the analyst drew."""
    find = layer.fields().lookupField
    own = [index for index in map(find, REVIEW_FIELDS) if index >= 0]
    confidence = [find("confidence")] if output_of(layer) == "MATCHES" else []
    request = QgsFeatureRequest().setFlags(NO_GEOMETRY).setSubsetOfAttributes(own + confidence)
    return {
        row.id(): texts
        for row in layer.getFeatures(request)
        if any(texts := [text_or_blank(row[index]) for index in own])
        or any(is_drawn(row[index]) for index in confidence)
    }
