"""How the outputs of ``flatnorm:transfer`` look."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsRuleBasedRenderer, QgsSingleSymbolRenderer

from ....core.wording import legends
from ...outputs.project.presentation import Look
from ...styling import palette
from ...styling.symbols import marked_line
from ..match.style import quiet_line


def by_share(share: int, partner: int) -> Look:
    """Tells the lines that took values from the others.

    Takes the places of ``matched`` and ``source_id`` from the end, as a format may add a key.
    """

    def style(layer: Any) -> None:
        matched, source = (f'"{layer.fields().names()[place]}"' for place in (share, partner))
        served, root = f"{source} IS NOT NULL AND {matched}", QgsRuleBasedRenderer.Rule(None)
        for kind, rule, width in (
            ("matched", f"{served} >= {legends.WHOLE}", 0.5),
            ("partly", f"{served} < {legends.WHOLE}", 0.7),
            ("none", f"{source} IS NULL", 0.7),
        ):
            colour, label = legends.transfer_kinds()[kind]
            symbol = quiet_line(colour, width)
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=rule, label=label))
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return Look(style, 7)


def _unused(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marked_line(palette.MISSING, 0.6, 1, dotted=True)))


UNUSED = Look(_unused, 8)
