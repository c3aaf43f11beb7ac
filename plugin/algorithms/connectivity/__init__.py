"""``flatnorm:connectivity``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import POINTS
from .. import parameters as p
from .. import partners
from ..base import Algorithm


class Connectivity(Algorithm):
    meshes = False

    def displayName(self) -> str:
        return tr("Compare connectivity")

    def keywords(self) -> str:
        return tr("APLS,TOPO,routing,topology,undershoot,dangle,gap,junction,shortest path")

    def explanation(self) -> list[str]:
        return [
            tr("Measures whether two networks give the same routes, and finds the broken joins."),
            tr(
                "A gap of one metre hardly changes the flat norm, yet it cuts every route through "
                "it. Use this beside Compare line networks when the lines must connect."
            ),
            tr(
                "<b>APLS</b> compares the lengths of the shortest routes between points all over "
                "the network. <b>TOPO</b> compares what can be reached within 300 m. Both run from "
                "0 to 1, and <b>1 is identical</b>. Large networks are sampled, and the scores "
                "then come with a standard error."
            ),
            tr(
                "<b>Breaks</b> are the places that are joined in one layer and not in the other, "
                "worst first, with the gap and the detour that it causes. Dead ends and bridges "
                "that both layers have are not breaks, nor are streets that are wholly missing."
            ),
            tr(
                "Lines can be travelled both ways. APLS is by Van Etten, Lindenbaum and Bacastow, "
                "and TOPO by Biagioni and Eriksson."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            *p.pair(),
            p.length(
                "SNAP",
                tr("Snapping distance (metres)"),
                4,
                tr(
                    "How far a point may be from the other layer and still be on it. Every route "
                    "from a point that is further away counts as lost."
                ),
            ),
            p.join(),
            p.area(),
            *self._advanced(),
            p.sink(
                "BREAKS",
                tr("Breaks"),
                POINTS,
                tr("The places that are joined in only one of the layers, worst first."),
            ),
            p.report(),
        ]

    def _advanced(self) -> list[Any]:
        return [
            p.length(
                "SPACING",
                tr("Spacing of the control points (metres)"),
                50,
                tr(
                    "APLS routes between the junctions, the dead ends, and points this far apart "
                    "along the lines. With 0 it uses the features' ends only."
                ),
                advanced=True,
            ),
            p.length(
                "TOLERANCE",
                tr("Join loose ends within (metres)"),
                0.01,
                tr("A loose end this near to a line of its own layer is joined to it."),
                advanced=True,
            ),
            p.length(
                "MAX_GAP",
                tr("Widest break (metres)"),
                30,
                tr("A wider gap is a missing line and not a break. The scores do not change."),
                advanced=True,
            ),
            p.count(
                "SAMPLES",
                tr("Sample size"),
                64,
                2,
                tr(
                    "From how many points of a large layer routes are measured. Four times as "
                    "many halve the standard error."
                ),
                advanced=True,
            ),
            p.measure_crs(),
            p.seed(),
            p.workers(),
            *partners.labels(tr("Gives each break its label.")),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            "APLS": tr("APLS (1 the same routes, 0 none)"),
            "APLS_REFERENCE": tr("APLS of the reference's routes"),
            "APLS_CANDIDATE": tr("APLS of the candidate's routes"),
            "APLS_ERROR": tr("Standard error of APLS"),
            "TOPO_PRECISION": tr("TOPO precision"),
            "TOPO_RECALL": tr("TOPO recall"),
            "TOPO_F1": tr("TOPO F1"),
            "TOPO_ERROR": tr("Standard error of TOPO F1"),
            "SNAPPED_REFERENCE": tr("Share of the reference's points that snapped"),
            "SNAPPED_CANDIDATE": tr("Share of the candidate's points that snapped"),
            "BROKEN_COUNT": tr("Broken joins"),
            "FALSE_JOIN_COUNT": tr("False joins"),
        }
