"""``flatnorm:merge``."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterFeatureSource

from ...about import tr
from ...compat import LINES, POINTS
from .. import parameters as p
from .. import partners
from ..base import Algorithm


class Merge(Algorithm):
    def displayName(self) -> str:
        return tr("Merge two networks")

    def keywords(self) -> str:
        return tr("conflation,conflate,combine,add,missing,roads,streets,snap,repair,gaps,routing")

    def explanation(self) -> list[str]:
        return [
            tr(
                "Adds the lines that only another layer has to a base network, joined so it routes."
            ),
            tr(
                "<b>The base</b> is trusted: none of its vertices moves or goes, and its "
                "attributes stay. It gains a vertex where a line joins. Added lines keep their "
                "direction and attributes, and join as they do in the other layer. A bridge stays "
                "a bridge, a dead end stays a dead end, and a second carriageway is not added."
            ),
            tr(
                "<b>Merged</b> holds the base, then the new lines. Its <i>origin</i> is "
                "<i>base</i>, <i>added</i>, or <i>link</i> for a short line that closes a gap."
            ),
            tr(
                "<b>Doubts</b> marks what neither layer can tell, the most important first: a "
                "<i>crossing</i> that may be a junction, a <i>loose end</i> that may be meant to "
                "join, an <i>island</i> that joins nothing, and a <i>long link</i>."
            ),
            tr(
                "To choose what is applied, review the result of Compare line networks or of "
                "Compare connectivity first, and give that layer here."
            ),
        ]

    def parameters(self) -> list[Any]:
        only = QgsProcessingParameterFeatureSource(
            "ONLY", tr("Only the rows marked “to fix” in"), [LINES, POINTS], optional=True
        )
        repair = QgsProcessingParameterBoolean("REPAIR", tr("Close the base's breaks"), True)
        return [
            p.lines(
                "BASE",
                tr("Base lines"),
                tr("The network to keep. Outputs use its CRS. The layer itself is not changed."),
            ),
            p.lines("OTHER", tr("Other lines"), tr("The network to take lines from, in any CRS.")),
            p.scale(),
            p.described(
                only,
                tr(
                    "A reviewed Changes or Breaks layer of these two networks, in either order. "
                    "Left empty, everything is applied."
                ),
            ),
            p.described(
                repair, tr("Links the base's lines where only the other layer joins them.")
            ),
            p.switch(
                "SPLIT_BASE",
                tr("Split lines at the new junctions"),
                tr("For routers that join lines only at their ends, such as pgRouting."),
            ),
            partners.align(),
            p.join(),
            *partners.classes("BASE", "OTHER"),
            p.polygons(
                "AREA",
                tr("Area to merge"),
                tr("Lines are added and breaks closed only here. All of the base is kept."),
                advanced=True,
            ),
            p.measure_crs(),
            *p.tiles(),
            p.sink("OUTPUT", tr("Merged"), LINES, tr("The base, then the added lines and links.")),
            p.sink(
                "ADDED",
                tr("Added"),
                LINES,
                tr("The added lines and links alone."),
                by_default=False,
            ),
            p.sink("DOUBTS", tr("Doubts"), POINTS, tr("The places to look at, ranked.")),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            "ADDED_LENGTH": tr("Length of the added lines and links (m)"),
            "JOIN_COUNT": tr("Places where they join the base"),
            "REPAIR_COUNT": tr("Breaks closed"),
            "DOUBT_COUNT": tr("Doubts"),
        } | partners.numbers()
