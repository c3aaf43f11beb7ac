"""Giving a temporary layer a new run's rows, as a run does to a file that it writes over."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsDataProvider, QgsFeature, QgsProject, QgsVectorLayer

from ...about import tr
from ...marks.carrying import renew
from ...marks.entries import Entry, entries_of
from ...marks.layers import KEPT, unfiltered
from ...outputs.project.grouping import mark_as_result
from ...outputs.project.presentation import LOOKS


def refill(layer: Any, like: Any, entries: Iterable[Entry] | None = None) -> None:
    """With the fields, CRS and metadata of another layer, and its rows unless entries are given."""
    subset, address = layer.subsetString(), like.dataProvider().dataSourceUri()
    rows = like.getFeatures() if entries is None else (_feature(like, x) for x in entries)
    layer.removeSelection()
    layer.setDataSource(address, layer.name(), "memory", QgsDataProvider.ProviderOptions())
    layer.dataProvider().addFeatures(list(rows))
    layer.setCrs(like.crs())
    layer.setMetadata(like.metadata())
    layer.setSubsetString(subset)
    layer.updateExtents()
    layer.dataChanged.emit()
    layer.triggerRepaint()


def refill_reviewed(layers: dict[str, Any], name: str, earlier: list[Entry], new: Any) -> list[str]:
    """Marks that fit no row go to a layer of their own, in ``layers`` too. Gives what to say."""
    aside = layers.get(KEPT)
    aside = aside if aside is not None and aside.providerType() == "memory" else None
    kept = [] if aside is None else entries_of(unfiltered(aside))
    renewed = renew(earlier, kept, entries_of(new))
    refill(layers[name], new, [*renewed.rows, *renewed.drawn])
    if aside is None and renewed.kept:
        aside = layers[KEPT] = _add_beneath(layers[name], new, name)
    if aside is not None:
        refill(aside, new, renewed.kept)
    said = renewed.in_words(tr("the layer “{name}”").format(name=_kept_name()))
    return [said] if kept or any(entry.reviewed for entry in earlier) else []


def _kept_name() -> str:
    return tr("Kept marks")


def _add_beneath(layer: Any, like: Any, name: str) -> Any:
    project = QgsProject.instance()
    aside = QgsVectorLayer(like.dataProvider().dataSourceUri(), _kept_name(), "memory")
    LOOKS[name].style(aside)
    group = (above := project.layerTreeRoot().findLayer(layer.id())).parent()
    node = group.insertLayer(group.children().index(above) + 1, project.addMapLayer(aside, False))
    node.setItemVisibilityChecked(False)
    node.setExpanded(False)
    mark_as_result(node, LOOKS[name].rank)
    return aside


def _feature(like: Any, entry: Entry) -> Any:
    feature = QgsFeature(like.fields())
    feature.setGeometry(entry.geometry_in(like.crs()))
    feature.setAttributes([entry.values.get(name.lower()) for name in like.fields().names()])
    return feature
