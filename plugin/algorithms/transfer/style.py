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


def by_share(least: float) -> Look:
    """Tells the lines that took values from those that did not. ``matched`` is the last field."""

    def style(layer: Any) -> None:
        share = f'"{layer.fields().names()[-1]}"'
        served = f"{share} > 0 AND {share} >= {least}"
        root = QgsRuleBasedRenderer.Rule(None)
        for rule, symbol, label in (
            (f"{served} AND {share} >= {_WHOLE}", quiet_line(palette.ACCENT, 0.5), tr("Matched")),
            (
                f"{served} AND {share} < {_WHOLE}",
                quiet_line(palette.BETWEEN, 0.7),
                tr("Partly matched"),
            ),
            (f"NOT ({served})", quiet_line(palette.MISSING, 0.7), tr("Got no values")),
        ):
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=rule, label=label))
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return Look(style, 7)


def _unused(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marked_line(palette.EXTRA, 0.6, 1, dotted=True)))


UNUSED = Look(_unused, 8)
