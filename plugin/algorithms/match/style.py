"""How the outputs of ``flatnorm:match`` look."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsRendererCategory,
    QgsRendererRange,
)

from ...about import tr
from ...outputs.project.presentation import Look
from ...styling import palette
from ...styling.symbols import marked_line

#: Confidence under the first is worth a look; from the second on, errors are rare.
DOUBTFUL, SURE = 0.3, 0.75


def quiet_line(colour: str = palette.CONTEXT, width: float = 0.25) -> Any:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width)})


def _link(colour: str, size: float, level: int) -> Any:
    """Most links are shorter than a pixel, so each has a dot."""
    dot = {"name": "circle", "color": colour, "size": str(size), "outline_color": "white"}
    marker = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint"})
    marker.setSubSymbol(QgsMarkerSymbol.createSimple(dot))
    symbol = quiet_line(colour, 0.4)
    symbol.appendSymbolLayer(marker)
    for stroke in symbol.symbolLayers():
        stroke.setRenderingPass(level)
    return symbol


def _links(layer: Any) -> None:
    classes = (
        (0, DOUBTFUL, _link(palette.MISSING, 2.2, 2), tr("Doubtful: confidence under {high}")),
        (DOUBTFUL, SURE, _link(palette.BETWEEN, 1.7, 1), tr("Likely: {low} to {high}")),
        (SURE, 1, _link(palette.EXTRA, 1.2, 0), tr("Sure: over {low}")),
    )
    ranges = [
        QgsRendererRange(low, high, symbol, label.format(low=low, high=high))
        for low, high, symbol, label in classes
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer("confidence", ranges))
    layer.renderer().setUsingSymbolLevels(True)


def _status(layer: Any) -> None:
    kinds = (
        ("deleted", marked_line(palette.MISSING, 0.9, 3), tr("Deleted")),
        ("new", marked_line(palette.EXTRA, 0.9, 3), tr("New")),
        ("partial", marked_line(palette.EXTRA, 0.6, 2, dotted=True), tr("Lengthened or cut back")),
        ("moved", marked_line(palette.MOVED, 0.7, 2), tr("Moved")),
        ("attributes", marked_line(palette.ACCENT, 0.7, 2), tr("Attributes changed")),
        ("both", marked_line(palette.SCORES[-1], 0.7, 2), tr("Moved, and attributes changed")),
        ("same", quiet_line(), tr("The same")),
    )
    categories = [QgsRendererCategory(*kind) for kind in kinds]
    layer.setRenderer(QgsCategorizedSymbolRenderer("change", categories))
    layer.renderer().setUsingSymbolLevels(True)


LINKS, STATUS = Look(_links, 9), Look(_status, 8, veiled=True)
