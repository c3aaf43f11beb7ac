"""How the outputs of ``flatnorm:merge`` look."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCategorizedSymbolRenderer, QgsRendererCategory

from ....core.wording import legends
from ...outputs.project.presentation import Look
from ...styling.symbols import marked_line
from ..match.style import quiet_line


def by_origin(with_base: bool) -> Look:
    """``origin`` is the last field but one, and may have been numbered."""

    def style(layer: Any) -> None:
        kinds, origins = legends.origin_kinds(), [("added", (0.7, 2)), ("link", (0.9, 3))]
        symbols = {name: marked_line(kinds[name][0], *pen) for name, pen in origins}
        if with_base:
            symbols["base"] = quiet_line(kinds["base"][0], 0.4)
        categories = [QgsRendererCategory(k, symbol, kinds[k][1]) for k, symbol in symbols.items()]
        layer.setRenderer(QgsCategorizedSymbolRenderer(layer.fields().names()[-2], categories))
        layer.renderer().setUsingSymbolLevels(True)

    return Look(style, 7) if with_base else Look(style, 8, yields_to=("OUTPUT",))
