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
)

from ..about import tr
from ..compat import FIELD_TYPES
from .linework import single_parts
from .sublayers import LINES, open_layer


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
