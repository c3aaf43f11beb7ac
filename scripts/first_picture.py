"""The README's picture: the sample's changes in the plugin's own style, named, with a legend."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QPainter, QPolygonF

from ..core.wording.quantities import distance
from ..core.wording.verdicts import likeness
from . import headless

#: In pixels, twice what a page shows, for sharp screens.
_SIZE, _LEGEND, _DPI = (1800, 860), 480, 185
_INK, _SOFT, _PAPER = "#1f2328", "#59636e", "#f6f8fa"


def draw(layers: list[Any], results: dict[str, Any], path: Path) -> None:
    """The layers are the changes, the gaps, and then the inputs."""
    changes, gaps, *inputs = layers
    _name_the_streets(changes)
    extent = inputs[0].extent()
    extent.combineExtentWith(changes.extent())
    extent.scale(1.06)
    width, height = _SIZE
    drawn = headless.image([changes, *inputs, gaps], extent, (width - _LEGEND, height), _DPI)
    picture = drawn.copy(0, 0, width, height)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillRect(width - _LEGEND, 0, _LEGEND, height, QColor(_PAPER))
    painter.translate(width - _LEGEND + 36, 0)
    _legend(painter, layers, results)
    painter.end()
    picture.save(str(path))


def _name_the_streets(changes: Any) -> None:
    halo, look = core.QgsTextBufferSettings(), core.QgsTextFormat()
    halo.setEnabled(True)
    look.setBuffer(halo)
    look.setSize(8)
    look.setColor(QColor(_INK))
    labels = core.QgsPalLayerSettings()
    labels.fieldName, labels.dist, labels.displayAll = "label", 1.2, True
    labels.placement = core.QgsPalLayerSettings.Placement.Line
    labels.setFormat(look)
    changes.setLabeling(core.QgsVectorLayerSimpleLabeling(labels))
    changes.setLabelsEnabled(True)


def _legend(painter: Any, layers: list[Any], results: dict[str, Any]) -> None:
    _write(painter, 0, 44, f"Score {results['SCORE']:.3f}", 46, _INK, bold=True)
    _write(painter, 0, 108, f"{likeness(results['SCORE']).capitalize()}, at a scale of 25 m", 22)
    entries = []
    for category in layers[0].renderer().categories():
        name, _, meaning = category.label().partition(": ")
        length = distance(results[f"{category.value().upper()}_LENGTH"])
        entries.append((category.symbol().clone(), f"{name}: {length}", meaning))
    gap = layers[1].renderer().categories()[0]
    entries.append((gap.symbol().clone(), "Gap", "between lines that pair up"))
    entries.append((layers[-1].renderer().symbol(), "The inputs", "reference and candidate"))
    for row, (symbol, title, meaning) in enumerate(entries):
        top = 190 + 108 * row
        _swatch(painter, symbol, top + 18)
        _write(painter, 88, top, title, 28, _INK, bold=True)
        _write(painter, 88, top + 40, meaning, 22)


def _swatch(painter: Any, symbol: Any, y: float) -> None:
    if isinstance(symbol, core.QgsFillSymbol):
        painter.fillRect(QRectF(0, y - 10, 64, 20), symbol.color())
        return
    context = core.QgsRenderContext.fromQPainter(painter)
    symbol.startRender(context)
    symbol.renderPolyline(QPolygonF([QPointF(3, y), QPointF(61, y)]), None, context)
    symbol.stopRender(context)


def _write(
    painter: Any, x: int, y: int, text: str, size: int, colour: str = _SOFT, bold: bool = False
) -> None:
    font = QFont()
    font.setPixelSize(size)
    font.setBold(bold)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(QRectF(x, y, _LEGEND - 60 - x, 3 * size), Qt.TextFlag.TextWordWrap, text)
