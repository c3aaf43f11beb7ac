"""How the arrows of ``flatnorm:align`` look."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsArrowSymbolLayer,
    QgsLineSymbol,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtGui import QColor

from ...outputs.project.presentation import Look
from ...styling import palette


def _arrows(layer: Any) -> None:
    arrow = QgsArrowSymbolLayer()
    arrow.setIsCurved(False)
    arrow.setArrowStartWidth(0.35)
    arrow.setArrowWidth(0.35)
    arrow.setHeadLength(1.6)
    arrow.setHeadThickness(0.7)
    fill = arrow.subSymbol().symbolLayer(0)
    fill.setColor(QColor(palette.MOVED))
    fill.setStrokeColor(QColor(palette.MOVED))
    fill.setStrokeWidth(0)
    symbol = QgsLineSymbol()
    symbol.changeSymbolLayer(0, arrow)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


ARROWS = Look(_arrows, 7)
