"""Symbols that stand out from any map beneath, at any zoom. Sizes are in millimetres."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsLineSymbol, QgsProperty, QgsSimpleLineSymbolLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..compat import STROKE_WIDTH

#: Lines are full width at street scale, and half that over a city, where they would run together.
_ZOOM = "coalesce(scale_linear(log10(@map_scale), 3.7, 5, 1, 0.5), 1)"


def _stroke(colour: Any, width: float, level: int) -> Any:
    stroke = QgsSimpleLineSymbolLayer(colour, width)
    stroke.setPenCapStyle(Qt.PenCapStyle.RoundCap)
    stroke.setPenJoinStyle(Qt.PenJoinStyle.RoundJoin)
    stroke.setDataDefinedProperty(STROKE_WIDTH, QgsProperty.fromExpression(f"{width} * {_ZOOM}"))
    stroke.setRenderingPass(level)
    return stroke


def marked_line(colour: str, width: float, level: int) -> Any:
    """A line on a white halo. With symbol levels on, a higher level is drawn over a lower one."""
    halo = _stroke(QColor(255, 255, 255, 220), 2.2 * width, 0)
    halo.setLocked(True)
    # Given to the constructor as a list, the strokes would be freed while QGIS still uses them.
    symbol = QgsLineSymbol()
    symbol.changeSymbolLayer(0, halo)
    symbol.appendSymbolLayer(_stroke(QColor(colour), width, level))
    return symbol
