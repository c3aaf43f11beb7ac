"""``flatnorm:perturb``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import LINES
from .. import parameters as p
from ..base import TRUST, Algorithm


class Perturb(Algorithm):
    section = TRUST
    meshes = False

    def displayName(self) -> str:
        return tr("Perturb a network")

    def keywords(self) -> str:
        return tr("noise,jitter,random,shake,move,nodes")

    def explanation(self) -> list[str]:
        return [
            tr("Moves a network's nodes at random within a radius, as digitizing noise would."),
            tr(
                "Lines that meet stay joined, also where one ends in the middle of another. "
                "Attributes, Z and M values are kept; curves become straight segments."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            p.lines("INPUT", tr("Lines"), tr("The network to perturb. It is not changed.")),
            p.length("RADIUS", tr("Radius (metres)"), 1, tr("No node moves farther than this.")),
            p.perturbation_mode(),
            p.switch(
                "KEEP_ENDS",
                tr("Keep dead ends in place"),
                tr("Nodes where the network ends do not move."),
                advanced=True,
            ),
            p.seed(),
            p.measure_crs(),
            p.sink("OUTPUT", tr("Perturbed"), LINES, tr("The input's features, moved.")),
        ]
