"""Recognising a layer of changes or breaks by its fields, and reading its rows."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...compat import NO_GEOMETRY

TEXTS = ("kind", "label")


class Row:
    """One change. Absent text is empty, and an absent number is infinite, so that both sort."""

    __slots__ = ("id", "review", "values")

    def __init__(self, id: int, values: tuple[Any, ...], review: str) -> None:
        self.id, self.values, self.review = id, values, review


def is_reviewable(layer: Any) -> bool:
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return False
    names = {name.lower() for name in layer.fields().names()}
    return names >= {"kind", "rank", "review"} and not names.isdisjoint({"length_m", "gap_m"})


def is_breaks(layer: Any) -> bool:
    return bool(layer.fields().lookupField("gap_m") >= 0)


def reviewable_layers() -> list[Any]:
    """The project's, from the top down."""
    project = QgsProject.instance()
    found = [*project.layerTreeRoot().layerOrder(), *project.mapLayers().values()]
    return list({layer.id(): layer for layer in found if is_reviewable(layer)}.values())


def as_text(value: Any) -> str:
    """NULL is None in QGIS 4, and a false ``QVariant`` before."""
    return str(value) if value else ""


def _as_number(value: Any) -> float:
    """A CSV file gives its numbers as text."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return math.inf
    return math.inf if math.isnan(number) else number


class Reader:
    """Reads the fields that the panel shows. A row's ``values`` are in the order of ``names``."""

    def __init__(self, layer: Any) -> None:
        self._layer = layer
        find = layer.fields().lookupField
        wanted = ("rank", "kind", "label", "length_m", "offset_m", "gap_m", "detour_m", "cut_off_m")
        self.names = [name for name in wanted if find(name) >= 0]
        self._columns = [(find(n), as_text if n in TEXTS else _as_number) for n in self.names]
        self.review = find("review")

    def all(self) -> list[Row]:
        request = QgsFeatureRequest().setFlags(NO_GEOMETRY)
        request.setSubsetOfAttributes([self.review, *(index for index, _ in self._columns)])
        return [self.row(feature) for feature in self._layer.getFeatures(request)]

    def row(self, feature: Any) -> Row:
        found = feature.attributes()
        values = tuple([convert(found[index]) for index, convert in self._columns])
        return Row(feature.id(), values, as_text(found[self.review]))
