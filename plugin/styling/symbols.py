"""Symbols that stand out from any map beneath, at any zoom. Sizes are in millimetres."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsProperty,
    QgsSimpleLineSymbolLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..compat import FILL_COLOUR, OPACITY, STROKE_COLOUR, STROKE_WIDTH
from ..marks import DONE, FINE, TO_FIX

#: Map scales at which a screen holds a few blocks, a district and a town.
_STREET, _DISTRICT, _CITY = 4_000, 10_000, 60_000
_HALO = 2.2  #: a halo's width over its line's
_FADED = 25  #: the opacity of a row that needs no more work, in percent


def _by_zoom(street: float, far: float, reached: int = _CITY) -> Any:
    """An expression that passes from one value to the other as the map zooms out."""
    between = f"scale_linear(ln(@map_scale), ln({_STREET}), ln({reached}), {street:g}, {far:g})"
    return f"coalesce({between}, {street:g})"


def _stroke(colour: Any, width: float, level: int) -> Any:
    """It narrows over a city, where wide lines would run together."""
    stroke = QgsSimpleLineSymbolLayer(colour, width)
    stroke.setPenCapStyle(Qt.PenCapStyle.RoundCap)
    stroke.setPenJoinStyle(Qt.PenJoinStyle.RoundJoin)
    narrowing = QgsProperty.fromExpression(_by_zoom(width, 0.55 * width))
    stroke.setDataDefinedProperty(STROKE_WIDTH, narrowing)
    stroke.setRenderingPass(level)
    return stroke


def marked_line(colour: str, width: float, level: int, dotted: bool = False) -> Any:
    """A line on a white halo. With symbol levels on, a higher level is drawn over a lower one."""
    halo = _stroke(QColor(255, 255, 255, 220), _HALO * width, 0)
    halo.setLocked(True)
    line = _stroke(QColor(colour), width, level)
    if dotted:
        line.setPenStyle(Qt.PenStyle.DotLine)
    # Given to the constructor as a list, the strokes would be freed while QGIS still uses them.
    symbol = QgsLineSymbol()
    symbol.changeSymbolLayer(0, halo)
    symbol.appendSymbolLayer(line)
    return symbol


def dotted_link(colour: str, size: float) -> Any:
    """Most links are shorter than a pixel, so each has a dot, on a halo."""

    def dot(colour: str, size: float) -> Any:
        look = {"name": "circle", "color": colour, "size": str(size), "outline_style": "no"}
        marker = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint"})
        marker.setSubSymbol(QgsMarkerSymbol.createSimple(look))
        return marker

    halo = dot("white", size)
    halo.subSymbol().symbolLayer(0).setStrokeStyle(Qt.PenStyle.SolidLine)
    halo.subSymbol().symbolLayer(0).setStrokeColor(QColor("white"))
    halo.subSymbol().symbolLayer(0).setStrokeWidth(0.8)
    symbol = QgsLineSymbol.createSimple({"color": colour, "width": "0.4"})
    symbol.insertSymbolLayer(0, halo)
    symbol.appendSymbolLayer(dot(colour, size))
    return symbol


def ranked_ring(colour: str, shape: str) -> Any:
    """Nearly hollow, so that a gap shows through. Rank 1 is largest; from 100 on all are small."""
    symbol = QgsMarkerSymbol.createSimple(
        {"name": shape, "size": "3.5", "outline_color": colour, "outline_width": "0.6"}
    )
    fill = QColor(colour)
    fill.setAlphaF(0.2)
    symbol.setColor(fill)
    size = 'coalesce(scale_linear(log10("rank"), 0, 2, 5.5, 2.6), 2.6)'
    halo = symbol.symbolLayer(0).clone()
    halo.setColor(QColor(0, 0, 0, 0))
    halo.setStrokeColor(QColor(255, 255, 255, 220))
    halo.setStrokeWidth(0.6 * _HALO)
    halo.setLocked(True)
    symbol.insertSymbolLayer(0, halo)
    symbol.setDataDefinedSize(QgsProperty.fromExpression(size))
    return symbol


def with_marks(symbol: Any) -> Any:
    """A row that is fine or done fades, and one to fix has a black halo. Its colour stays."""
    faded = f"if(review IN ('{FINE}', '{DONE}'), {_FADED}, 100)"
    symbol.setDataDefinedProperty(OPACITY, QgsProperty.fromExpression(faded))
    black = QgsProperty.fromExpression(f"if(review = '{TO_FIX}', 'black', NULL)")
    (symbol.symbolLayer(0).subSymbol() or symbol).symbolLayer(0).setDataDefinedProperty(
        STROKE_COLOUR, black
    )
    return symbol


def gap(colour: str) -> Any:
    """Thick over a city, where it is a sliver. At street scale the lines that bound it show."""
    symbol = QgsFillSymbol.createSimple({"color": colour, "outline_color": colour})
    symbol.symbolLayer(0).setStrokeWidth(0.1)
    symbol.setDataDefinedProperty(OPACITY, QgsProperty.fromExpression(_by_zoom(25, 75, _DISTRICT)))
    return symbol


def wash() -> Any:
    """White, thick over a city. At street scale it thins, so that aerial photos can be read."""
    symbol = QgsFillSymbol.createSimple({"color": "255,255,255,190", "outline_style": "no"})
    colour = QgsProperty.fromExpression(
        f"color_rgba(255, 255, 255, {_by_zoom(110, 190, _DISTRICT)})"
    )
    symbol.symbolLayer(0).setDataDefinedProperty(FILL_COLOUR, colour)
    return symbol
