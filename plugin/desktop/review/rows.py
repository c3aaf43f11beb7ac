"""The project's reviewed layers, and their rows as the panel lists them."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsFeatureRequest, QgsProject

from ...compat import NO_GEOMETRY
from ...marks.layers import KEPT, as_number, is_drawn, is_reviewable, output_of, text_or_blank
from ...outputs.project.stored_run import results_named
from ...styling import palette

TEXTS = ("kind", "label")
_OF_MATCHES = ("rank", "kind", "label", "confidence", "offset_m")
_OF_THE_REST = ("rank", "kind", "label", "length_m", "offset_m", "gap_m", "detour_m", "cut_off_m")


class Row:
    """Absent text is empty, and an absent number is infinite, so that both sort."""

    __slots__ = ("id", "note", "review", "values")

    def __init__(self, id: int, values: tuple[Any, ...], review: str, note: str) -> None:
        self.id, self.values, self.review, self.note = id, values, review, note

    @property
    def kind(self) -> str:
        return str(self.values[1])


def reviewable_layers() -> list[Any]:
    """The project's, from the top down."""
    project = QgsProject.instance()
    found = [*project.layerTreeRoot().layerOrder(), *project.mapLayers().values()]
    kept = results_named(KEPT)
    return list({x.id(): x for x in found if is_reviewable(x) and x not in kept}.values())


class Reader:
    """Reads the fields that the panel shows. A row's ``values`` are in the order of ``names``."""

    def __init__(self, layer: Any) -> None:
        self._layer = layer
        find = layer.fields().lookupField
        if output_of(layer) == "MATCHES":
            columns = {name: _column(find, name) for name in _OF_MATCHES}
            columns["kind"] = find("confidence"), _kind_of_match
        else:
            columns = {name: _column(find, name) for name in _OF_THE_REST}
        self.names = [name for name, (index, _) in columns.items() if index >= 0]
        self._columns = [columns[name] for name in self.names]
        self.review, self.note = find("review"), find("note")

    def all(self, ids: list[int] | None = None) -> list[Row]:
        request = QgsFeatureRequest().setFlags(NO_GEOMETRY)
        wanted = {self.review, self.note, *(index for index, _ in self._columns)} - {-1}
        request.setSubsetOfAttributes(list(wanted))
        if ids is not None:
            request.setFilterFids(ids)
        return [self.row(feature) for feature in self._layer.getFeatures(request)]

    def row(self, feature: Any) -> Row:
        found = feature.attributes()
        values = tuple([convert(found[index]) for index, convert in self._columns])
        note = text_or_blank(found[self.note]) if self.note >= 0 else ""
        return Row(feature.id(), values, text_or_blank(found[self.review]), note)


def _column(find: Callable[[str], int], name: str) -> tuple[int, Callable[[Any], Any]]:
    return find(name), text_or_blank if name in TEXTS else as_number


def _kind_of_match(confidence: Any) -> str:
    if is_drawn(confidence):
        return "drawn"
    value = as_number(confidence)
    return "doubtful" if value < palette.DOUBTFUL else "likely" if value < palette.SURE else "sure"


def title_among(layers: list[Any], layer: Any) -> str:
    """Runs on one pair give their layers one name. Their groups tell them apart."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    shared = node is not None and sum(other.name() == layer.name() for other in layers) > 1
    return " › ".join(filter(None, (node.parent().name() if shared else "", layer.name())))
