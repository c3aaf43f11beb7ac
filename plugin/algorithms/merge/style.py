"""How the outputs of ``flatnorm:merge`` look."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCategorizedSymbolRenderer, QgsRendererCategory

from ...about import tr
from ...outputs.project.presentation import Look
from ...styling import palette
from ...styling.symbols import marked_line
from ..match.style import quiet_line


def by_origin(with_base: bool) -> Look:
    """``origin`` is the last field but one, and may have been numbered."""

    def style(layer: Any) -> None:
        origins = [
            ("added", marked_line(palette.MADE, 0.7, 2), tr("Added from the other layer")),
            ("link", marked_line(palette.CONNECTOR, 0.9, 3), tr("Link across a gap")),
        ]
        if with_base:
            origins.append(("base", quiet_line(width=0.4), tr("Base")))
        categories = [QgsRendererCategory(*origin) for origin in origins]
        layer.setRenderer(QgsCategorizedSymbolRenderer(layer.fields().names()[-2], categories))
        layer.renderer().setUsingSymbolLevels(True)

    return Look(style, 7) if with_base else Look(style, 8, yields_to=("OUTPUT",))
