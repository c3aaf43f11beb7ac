"""The two networks at street scale: one wide and pale, one thin and dark, so that both show.

They are translucent black, and so leave its colour to a change beneath.
"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsSingleSymbolRenderer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ..compat import CURVED

#: The reference's and the candidate's width in millimetres, and opacity.
_PENS = ((2.0, 0.14), (0.3, 0.62))
_PIXELS = 96 / 25.4  #: to a millimetre, for the key
_LONGEST_KEY = 320  #: in pixels


def style(layer: Any, side: int) -> None:
    """For a layer with a field ``name``."""
    width, opacity = _PENS[side]
    look = {"color": "black", "width": str(width), "capstyle": "round", "joinstyle": "round"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple(look)))
    layer.setOpacity(opacity)  # Of the whole, or lines would darken where they meet.
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.placement, labels.dist = "name", CURVED, 2.2
    labels.lineSettings().setMergeLines(True)
    text = labels.format()
    text.setSize(8.5)
    text.setColor(QColor("#333333"))
    font = text.font()
    font.setItalic(bool(side))
    text.setFont(font)
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.7)
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def draw_key(image: Any, entries: list[tuple[int, str]], font: Any) -> None:
    """In the image's top left corner: each side's pen, and its words."""
    if not entries:
        return
    painter = QPainter(image)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(font)
    metrics = painter.fontMetrics()
    texts = [metrics.elidedText(x, Qt.TextElideMode.ElideRight, _LONGEST_KEY) for _, x in entries]
    step = metrics.height()
    width = 3.5 * step + max(map(metrics.horizontalAdvance, texts))
    painter.fillRect(QRectF(0, 0, width, (len(texts) + 0.5) * step), QColor(255, 255, 255, 235))
    for row, ((side, _), text) in enumerate(zip(entries, texts)):
        y, (millimetres, opacity) = (row + 0.75) * step, _PENS[side]
        painter.setPen(QPen(QColor(0, 0, 0, round(255 * opacity)), millimetres * _PIXELS))
        painter.drawLine(QLineF(0.7 * step, y, 2.3 * step, y))
        painter.setPen(QColor("#333333"))
        painter.drawText(QPointF(3 * step, y + metrics.capHeight() / 2), text)
    painter.end()
