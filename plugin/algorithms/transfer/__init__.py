"""``flatnorm:transfer``."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterNumber

from ...about import tr
from ...compat import DOUBLE, LINES
from .. import parameters as p
from .. import partners
from ..base import Algorithm


def rule_names() -> list[str]:
    """In the order of the core's ``Rule``."""
    return [
        tr("Longest match (names, classes)"),
        tr("Mean by length (speeds, widths)"),
        tr("Total, shared out by length (crashes)"),
        tr("Flow, added across parallel lines (traffic)"),
        tr("Least"),
        tr("Greatest"),
        tr("All distinct values, as text"),
    ]


class Transfer(Algorithm):
    def displayName(self) -> str:
        return tr("Transfer attributes")

    def keywords(self) -> str:
        return tr("conflation,join,copy,fields,values,names,speed,traffic,counts,roads")

    def explanation(self) -> list[str]:
        return [
            tr("Copies values from one line network to the lines of another that match them."),
            tr(
                "The layers may be split into features in any way, and may lie apart. A side road "
                "takes nothing from the main road beside it, and both carriageways count for "
                "their centre line."
            ),
            tr(
                "<b>The rule</b> says what a line gets from several partners. A <i>total</i> is "
                "shared out by length, so the sum stays the same. A <i>flow</i> is added across "
                "parallel lines and averaged along them: two carriageways of 500 vehicles give "
                "their centre line 1,000. Empty values never count as zero. For fields that need "
                "different rules, run it again on the result."
            ),
            tr(
                "<b>With attributes</b> is the target, with the new fields and <i>matched</i>, "
                "the share of each line that has a partner. <b>Unused</b> holds the source's "
                "lines, or their parts, that reached nothing."
            ),
        ]

    def parameters(self) -> list[Any]:
        share = QgsProcessingParameterNumber(
            "MIN_SHARE", tr("Least matched share"), DOUBLE, 0.5, minValue=0, maxValue=1
        )
        return [
            p.lines(
                "TARGET",
                tr("Target lines"),
                tr("They get the values. Outputs use their CRS. The layer itself is not changed."),
            ),
            p.lines("SOURCE", tr("Source lines"), tr("They have the values. In any CRS.")),
            partners.field(
                "FIELDS",
                tr("Fields to transfer"),
                "SOURCE",
                tr("Left empty, all are transferred."),
                several=True,
            ),
            p.choice(
                "RULE",
                tr("Rule"),
                rule_names(),
                tr("A mean, total or flow needs numbers. Least and greatest take dates too."),
            ),
            p.scale(),
            partners.align(),
            p.text("PREFIX", tr("Prefix for the new fields"), None, tr("Such as osm_."), True),
            p.described(
                share,
                tr("A line with less of its length matched, from 0 to 1, gets no values."),
                advanced=True,
            ),
            *partners.classes("TARGET", "SOURCE"),
            p.measure_crs(),
            p.sink("OUTPUT", tr("With attributes"), LINES, tr("The target, with the new fields.")),
            p.sink(
                "UNUSED",
                tr("Unused"),
                LINES,
                tr("The source's lines that reached nothing, with what is left of any total."),
                by_default=False,
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            "MATCHED_COUNT": tr("Target features that took values"),
            "UNUSED_LENGTH": tr("Length of the source that reached nothing (m)"),
        } | partners.numbers()
