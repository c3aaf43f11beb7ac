"""The project's layers of changes or breaks, and their rows as the panel lists them."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject

from ...compat import NO_GEOMETRY
from ...marks.layers import as_number, as_text, is_reviewable

TEXTS = ("kind", "label")


class Row:
    """One change. Absent text is empty, and an absent number is infinite, so that both sort."""

    __slots__ = ("id", "review", "values")

    def __init__(self, id: int, values: tuple[Any, ...], review: str) -> None:
        self.id, self.values, self.review = id, values, review


def reviewable_layers() -> list[Any]:
    """The project's, from the top down."""
    project = QgsProject.instance()
    found = [*project.layerTreeRoot().layerOrder(), *project.mapLayers().values()]
    return list({layer.id(): layer for layer in found if is_reviewable(layer)}.values())


class Reader:
    """Reads the fields that the panel shows. A row's ``values`` are in the order of ``names``."""

    def __init__(self, layer: Any) -> None:
        self._layer = layer
        find = layer.fields().lookupField
        wanted = ("rank", "kind", "label", "length_m", "offset_m", "gap_m", "detour_m", "cut_off_m")
        self.names = [name for name in wanted if find(name) >= 0]
        self._columns = [(find(n), as_text if n in TEXTS else as_number) for n in self.names]
        self.review = find("review")

    def all(self) -> list[Row]:
        request = QgsFeatureRequest().setFlags(NO_GEOMETRY)
        request.setSubsetOfAttributes([self.review, *(index for index, _ in self._columns)])
        return [self.row(feature) for feature in self._layer.getFeatures(request)]

    def row(self, feature: Any) -> Row:
        found = feature.attributes()
        values = tuple([convert(found[index]) for index, convert in self._columns])
        return Row(feature.id(), values, as_text(found[self.review]))


def title_among(layers: list[Any], layer: Any) -> str:
    """Runs on one pair give their layers one name. Their groups tell them apart."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    shared = node is not None and sum(other.name() == layer.name() for other in layers) > 1
    return " › ".join(filter(None, (node.parent().name() if shared else "", layer.name())))
