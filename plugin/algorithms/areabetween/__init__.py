"""``flatnorm:areabetween``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import POLYGONS
from .. import parameters as p
from ..base import HOMOLOGY, Algorithm


class AreaBetween(Algorithm):
    section = HOMOLOGY

    def displayName(self) -> str:
        return tr("Area between lines")

    def keywords(self) -> str:
        return tr("obcp,bounding,area,enclosed,shoreline,boundary")

    def explanation(self) -> list[str]:
        return [
            tr("Finds the least area that two line layers enclose between them."),
            tr(
                "The layers must be closed loops, or end at the same places to a millimetre: two "
                "surveys of a shoreline, or two routes between the same stops. If they do not, "
                "the error says where, and <i>Compare line networks</i> is the tool to use."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            *p.pair(),
            p.orientation(),
            p.measure_crs(),
            p.merge_within(),
            p.sink("PATCHES", tr("Area between"), POLYGONS, tr("The enclosed areas.")),
        ]

    def numbers(self) -> dict[str, str]:
        return {"PATCH_AREA": tr("Enclosed area (m²)")}
