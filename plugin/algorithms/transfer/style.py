"""How the outputs of ``flatnorm:transfer`` look."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsRuleBasedRenderer, QgsSingleSymbolRenderer

from ...about import tr
from ...outputs.project.presentation import Look
from ...styling import palette
from ...styling.symbols import marked_line
from ..match.style import quiet_line

#: From this matched share on, a line counts as wholly matched.
_WHOLE = 0.9


def by_share(share: int, partner: int) -> Look:
    """Tells the lines that took values from the others.

    Takes the places of ``matched`` and ``source_id`` from the end, as a format may add a key.
    """

    def style(layer: Any) -> None:
        matched, source = (f'"{layer.fields().names()[place]}"' for place in (share, partner))
        served, root = f"{source} IS NOT NULL AND {matched}", QgsRuleBasedRenderer.Rule(None)
        for rule, symbol, label in (
            (f"{served} >= {_WHOLE}", quiet_line(palette.MADE, 0.5), tr("Matched")),
            (f"{served} < {_WHOLE}", quiet_line(palette.SLIGHT_DOUBT, 0.7), tr("Partly matched")),
            (f"{source} IS NULL", quiet_line(palette.EXTRA, 0.7), tr("Got no values")),
        ):
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=rule, label=label))
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return Look(style, 7)


def _unused(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marked_line(palette.MISSING, 0.6, 1, dotted=True)))


UNUSED = Look(_unused, 8)
