"""``flatnorm:decompose``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import LINES, POLYGONS
from .. import parameters as p
from ..base import HOMOLOGY, Algorithm


class Decompose(Algorithm):
    section = HOMOLOGY

    def displayName(self) -> str:
        return tr("Decompose a layer")

    def keywords(self) -> str:
        return tr("simplify,generalize,smooth,denoise,detail")

    def explanation(self) -> list[str]:
        return [
            tr("Removes the detail below a scale from one layer, and shows what was removed."),
            tr(
                "Bends tighter than the scale are cut off, and loops smaller than it vanish. "
                "Lines keep their ends and their digitized direction, so two close lines that run "
                "opposite ways cancel."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            p.lines("INPUT", tr("Lines"), tr("The layer to decompose, as digitized.")),
            p.length(
                "SCALE",
                tr("Scale (metres)"),
                25,
                tr("About the radius of the tightest bend that stays."),
            ),
            p.obstacles(),
            p.measure_crs(),
            p.sink("RESIDUAL", tr("Simplified lines"), LINES, tr("What remains at this scale.")),
            p.sink(
                "PATCHES",
                tr("Removed detail"),
                POLYGONS,
                tr("The areas between the input and what remains."),
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            key: text
            for key, text in p.comparison_numbers().items()
            if key in ("FLAT_NORM", "RESIDUAL_LENGTH", "PATCH_AREA")
        }
