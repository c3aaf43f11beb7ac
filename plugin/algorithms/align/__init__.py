"""``flatnorm:align``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import LINES
from .. import parameters as p
from ..base import Algorithm


class Align(Algorithm):
    meshes = False

    def displayName(self) -> str:
        return tr("Align one network to another")

    def keywords(self) -> str:
        return tr("conflation,rubber sheet,shift,offset,register,georeference,adjust,snap,warp")

    def explanation(self) -> list[str]:
        return [
            tr("Finds the offset between two networks, with no control points, and removes it."),
            tr(
                "The offset may vary smoothly from place to place, as that of imagery or of an old "
                "survey does. Junctions stay joined and nothing folds over. Single streets that "
                "were redrawn are not pulled back, nor is a centre line pulled onto a carriageway."
            ),
            tr(
                "Layers that already agree are not moved. Neither are unrelated ones, and the log "
                "says so. A straight road shows only an offset across it, so it is not moved along "
                "itself unless other lines nearby show that it should be."
            ),
            tr(
                "<b>Aligned</b> has the candidate's features in their order, with their fields, Z "
                "and M. Where they move, curves become straight segments, and a vertex is added "
                "where a long segment must bend or another line ends on it."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            p.lines(
                "REFERENCE",
                tr("Reference lines"),
                tr("The network that lies in the right place. Outputs use its CRS."),
            ),
            p.lines(
                "CANDIDATE",
                tr("Lines to move"),
                tr("The network to move, in any CRS. The layer itself is not changed."),
            ),
            p.length(
                "MAX_SHIFT",
                tr("Largest shift (metres)"),
                100,
                tr("No point moves further. Raise it for a wrong datum, which can be 200 m off."),
            ),
            p.choice(
                "MODE",
                tr("Kind of offset"),
                [tr("Smooth (may vary from place to place)"), tr("One shift for the whole layer")],
                tr("One shift keeps every length and angle. Smooth uses one too, if it fits."),
                advanced=True,
            ),
            p.measure_crs(),
            *p.tiles(),
            p.sink("OUTPUT", tr("Aligned"), LINES, tr("The features to move, moved.")),
            p.sink(
                "LINKS",
                tr("Shifts"),
                LINES,
                tr("Arrows from places on the lines to where they were moved."),
                by_default=False,
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            "SHIFT_EAST": tr("Mean move to the east (m)"),
            "SHIFT_NORTH": tr("Mean move to the north (m)"),
            "OFFSET_BEFORE": tr("Median gap between partners before (m)"),
            "OFFSET_AFTER": tr("Median gap between partners after (m)"),
        }
