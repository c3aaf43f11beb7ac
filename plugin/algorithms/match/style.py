"""How the outputs of ``flatnorm:match`` look."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLineSymbol,
    QgsRendererCategory,
)

from ...about import tr
from ...outputs.project.presentation import Look
from ...styling import palette
from ...styling.symbols import marked_line


def quiet_line(colour: str = palette.CONTEXT, width: float = 0.25) -> Any:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width)})


def _status(layer: Any) -> None:
    both = marked_line(palette.MOVED, 0.9, 2)
    both.appendSymbolLayer(marked_line(palette.ALTERED, 0.6, 3, dotted=True).takeSymbolLayer(1))
    kinds = (
        ("deleted", marked_line(palette.MISSING, 0.9, 3), tr("Deleted")),
        ("new", marked_line(palette.EXTRA, 0.9, 3), tr("New")),
        ("partial", marked_line(palette.SLIGHT_DOUBT, 0.7, 2), tr("Lengthened or cut back")),
        ("moved", marked_line(palette.MOVED, 0.7, 2), tr("Moved")),
        ("attributes", marked_line(palette.ALTERED, 0.7, 2), tr("Attributes changed")),
        ("both", both, tr("Moved, and attributes changed")),
        ("same", quiet_line(), tr("The same")),
    )
    categories = [QgsRendererCategory(*kind) for kind in kinds]
    layer.setRenderer(QgsCategorizedSymbolRenderer("change", categories))
    layer.renderer().setUsingSymbolLevels(True)


STATUS = Look(_status, 8, veiled=True)
