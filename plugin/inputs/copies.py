"""Layers in memory, for what QGIS does not read as one layer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsMultiCurve,
    QgsMultiSurface,
    QgsProcessingException,
    QgsWkbTypes,
)

from ..about import tr
from ..compat import FIELD_TYPES, is_text
from .attributes import as_text, plain
from .linework import single_parts
from .sublayers import LINES, Sublayer, open_layer


def memory_layer(
    name: str, fields: list[Any], rows: Iterable[tuple[Any, list[Any]]], wanted: tuple[int, ...]
) -> Any:
    """A layer of these rows of a geometry and values, with ids from 1.

    It holds one dimension: the first of those ``wanted`` that occurs. Other rows lose their
    geometry, and are reported when they are read.
    """
    rows = list(rows)
    present = {part.dimension() for geometry, _ in rows for part in single_parts(geometry)}
    dimension = next((d for d in wanted if d in present), wanted[0])
    kind = "MultiLineString" if dimension == LINES else "MultiPolygon"
    layer = open_layer(f"{kind}?index=yes", name, "memory")
    provider = layer.dataProvider()
    provider.addAttributes(fields)
    layer.updateFields()
    features = []
    for geometry, values in rows:
        features.append(QgsFeature(provider.fields()))
        features[-1].setAttributes(values)
        features[-1].setGeometry(_only(geometry, dimension))
    if not provider.addFeatures(features)[0] or provider.fields().count() != len(fields):
        message = tr("“{name}” cannot be read as one layer: {cause}")
        raise QgsProcessingException(message.format(name=name, cause=provider.lastError()))
    return layer


def blank_layer(fields: Any, kind: Any, crs: Any) -> Any:
    layer = open_layer(QgsWkbTypes.displayString(kind), "", "memory")
    layer.dataProvider().addAttributes(list(fields))
    layer.updateFields()
    layer.setCrs(crs, False)
    return layer


def merged_folders(folders: list[Sublayer], wanted: tuple[int, ...]) -> Any:
    """One layer with all the folders' fields, as text where their types differ, and ``folder``."""
    fields: dict[str, Any] = {}
    for folder in folders:
        for field in folder.layer.fields():
            if fields.setdefault(field.name(), QgsField(field)).type() != field.type():
                fields[field.name()] = QgsField(field.name(), FIELD_TYPES["U"])
    readers = {name: as_text if is_text(field) else plain for name, field in fields.items()}
    rows = []
    for folder in folders:
        names = folder.layer.fields().names()
        for feature in folder.layer.getFeatures():
            own = dict(zip(names, feature.attributes()))
            values = [read(own.get(name)) for name, read in readers.items()]
            rows.append((feature.geometry(), [*values, folder.name]))
    columns = [*fields.values(), *text_fields(["folder"], fields)]
    return memory_layer(folders[0].layer.name(), columns, rows, wanted)


def text_fields(names: Iterable[str], taken: Iterable[str] = ()) -> list[Any]:
    """Text fields, numbered where a name is repeated or taken."""
    used, fields = set(taken), []
    for name in names:
        new, number = name, 0
        while new in used:
            number += 1
            new = f"{name}_{number}"
        used.add(new)
        fields.append(QgsField(new, FIELD_TYPES["U"]))
    return fields


def _only(geometry: Any, dimension: int) -> Any:
    parts = [part for part in single_parts(geometry) if part.dimension() == dimension]
    if len(parts) < 2:
        return QgsGeometry(parts[0].clone()) if parts else QgsGeometry()
    whole = QgsMultiCurve() if dimension == LINES else QgsMultiSurface()
    for part in parts:
        whole.addGeometry(part.clone())
    curved = any(part.hasCurvedSegments() for part in parts)
    return QgsGeometry(whole if curved else whole.segmentize())
