"""``flatnorm:match``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import LINES
from .. import parameters as p
from .. import partners
from ..base import Algorithm


class Match(Algorithm):
    def displayName(self) -> str:
        return tr("Match features")

    def keywords(self) -> str:
        return tr("conflation,pair,crosswalk,lookup,link,ids,versions,detect,changes,roads")

    def explanation(self) -> list[str]:
        return [
            tr("Says which stretch of which feature is which, in two line networks."),
            tr(
                "The layers may be split into features in any way. Both carriageways of a road "
                "match its centre line, and a side road matches no main road. Lines pair up to "
                "about twice the scale apart."
            ),
            tr(
                "<b>Matches</b> has a short link for each pair of stretches, with both ids and "
                "the metres along each feature. Check those of low <i>confidence</i> first."
            ),
            tr(
                "<b>Status</b> is for two versions of one layer. Each candidate feature is the "
                "<i>same</i>, <i>moved</i>, changed in its <i>attributes</i>, <i>both</i>, "
                "<i>partial</i> (lengthened or cut back) or <i>new</i>. Reference features that "
                "are gone are <i>deleted</i>."
            ),
            tr("To copy values from one layer to the other, use Transfer attributes."),
        ]

    def parameters(self) -> list[Any]:
        id_help = tr("Names the features in the outputs. Left empty, feature ids are used.")
        return [
            *p.pair(),
            p.scale(),
            partners.align(),
            partners.field("REFERENCE_ID", tr("Id field of the reference"), "REFERENCE", id_help),
            partners.field("CANDIDATE_ID", tr("Id field of the candidate"), "CANDIDATE", id_help),
            partners.field(
                "COMPARE_FIELDS",
                tr("Fields to compare"),
                "REFERENCE",
                tr("Fields that both layers have. Status lists those whose values differ."),
                several=True,
                advanced=False,
            ),
            p.length(
                "MOVED_OVER",
                tr("Moved if further than (metres)"),
                10,
                tr("A feature that lies further than this from its partner has moved."),
                advanced=True,
            ),
            *partners.classes(),
            p.area(),
            p.measure_crs(),
            *p.tiles(),
            p.sink("MATCHES", tr("Matches"), LINES, tr("A link for each pair of stretches.")),
            p.sink(
                "STATUS",
                tr("Status"),
                LINES,
                tr("Every candidate feature, and each deleted one, with what became of it."),
                by_default=False,
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            "REFERENCE_MATCHED": tr("Share of the reference that has a partner"),
            "CANDIDATE_MATCHED": tr("Share of the candidate that has a partner"),
        } | partners.numbers()
