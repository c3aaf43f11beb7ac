"""How breaks look in the project."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRendererCategory,
)

from ...outputs.presentation import Look
from ...styling import palette

_SHAPES = "circle", "diamond"
#: In millimetres: the worst break is the largest, and from the hundredth on they are all small.
_SIZE = 'coalesce(scale_linear(log10("rank"), 0, 2, 5.5, 2.6), 2.6)'


def breaks(layer: Any) -> None:
    categories = [
        QgsRendererCategory(kind, _marker(colour, shape), label)
        for (kind, (colour, label)), shape in zip(palette.break_kinds().items(), _SHAPES)
    ]
    renderer = QgsCategorizedSymbolRenderer("kind", categories)
    worst_on_top = QgsFeatureRequest.OrderByClause('"rank"', ascending=False)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([worst_on_top]))
    renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)


def _marker(colour: str, shape: str) -> Any:
    """Nearly hollow, so that the gap shows through it."""
    symbol = QgsMarkerSymbol.createSimple(
        {"name": shape, "size": "3.5", "outline_color": colour, "outline_width": "0.6"}
    )
    fill = symbol.symbolLayer(0).strokeColor()
    fill.setAlphaF(0.2)
    symbol.setColor(fill)
    symbol.setDataDefinedSize(QgsProperty.fromExpression(_SIZE))
    return symbol


BREAKS = Look(breaks, 9)
