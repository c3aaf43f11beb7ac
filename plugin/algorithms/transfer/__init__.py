"""``flatnorm:transfer``."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFeatureSource, QgsProcessingParameterNumber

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
        return tr("conflation,join,copy,fields,values,names,speed,traffic,counts,oneway,split")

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
                "their centre line 1,000. Empty values never count as zero. Each field can have a "
                "rule of its own."
            ),
            tr(
                "<b>Direction.</b> The layers' lines are often drawn opposite ways. Name the "
                "<i>one-way field</i> and any <i>opposite fields</i>, such as left and right, and "
                "they are turned round to fit each target."
            ),
            tr(
                "<b>With attributes</b> is the target, with the new fields, <i>matched</i>, "
                "the share of each line that has a partner, and the id of its main partner. "
                "<b>Unused</b> holds the source's lines, or their parts, that reached nothing."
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
                advanced=False,
            ),
            p.choice(
                "RULE",
                tr("Rule"),
                rule_names(),
                tr("A mean, total or flow needs numbers. Least and greatest take dates too."),
            ),
            _field_rules(),
            *_direction(),
            p.optional(
                p.switch(
                    "SPLIT",
                    tr("Cut the lines where a value changes"),
                    tr("A line beside limits of 30 and 50 becomes two. Z, M and totals are kept."),
                )
            ),
            p.scale(),
            partners.align(),
            _corrections(),
            p.text("PREFIX", tr("Prefix for the new fields"), None, tr("Such as osm_."), True),
            p.described(
                share,
                tr("A line with less of its length matched, from 0 to 1, gets no values."),
                advanced=True,
            ),
            _decimal_mark(),
            *partners.classes("TARGET", "SOURCE"),
            p.measure_crs(),
            *p.tiles(),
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


def _field_rules() -> Any:
    help = tr("As text, each field with its rule's number or name: aadt=3; limit=greatest.")
    parameter = p.text("FIELD_RULES", tr("Rules for single fields"), None, help)
    # By name, so that a run with no desktop does not load the widgets.
    parameter.setMetadata({"widget_wrapper": {"class": f"{__name__}.rule_table.Chooser"}})
    return parameter


def _direction() -> list[Any]:
    oneway = tr(
        "It is turned round on a target that is drawn the other way: yes, true or 1 with -1, FT "
        "with TF, F with T, and forward with backward."
    )
    opposites = tr(
        "Pairs that change places on a target that is drawn the other way, such as "
        "ab_vol=ba_vol; left=right."
    )
    same_way = tr("For layers that draw each direction of travel as a line of its own.")
    return [
        partners.field("ONEWAY", tr("One-way field"), "SOURCE", oneway, advanced=False),
        p.text("OPPOSITES", tr("Opposite fields"), None, opposites),
        p.optional(
            p.switch("SAME_WAY", tr("Only from lines that run the same way"), same_way, True)
        ),
    ]


def _corrections() -> Any:
    help = tr(
        "The reviewed output Matches of Match features, on the same two layers in either order. A "
        "pair that you marked to fix is not used, and a link that you drew between two lines is."
    )
    return p.described(
        QgsProcessingParameterFeatureSource(
            "CORRECTIONS", tr("Corrections"), [LINES], optional=True
        ),
        help,
        advanced=True,
    )


def _decimal_mark() -> Any:
    marks = [tr("As the field shows"), tr("Point: 1,234.5"), tr("Comma: 1.234,5")]
    help = tr("For numbers held as text, where the field leaves open what 1,234 means.")
    return p.optional(p.choice("DECIMAL_MARK", tr("Decimal mark"), marks, help, advanced=True))
