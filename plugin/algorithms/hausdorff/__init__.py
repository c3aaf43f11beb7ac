"""``flatnorm:hausdorff``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import LINES
from .. import parameters as p
from ..base import TRUST, Algorithm


class Hausdorff(Algorithm):
    section = TRUST
    meshes = False

    def displayName(self) -> str:
        return tr("Hausdorff distance")

    def keywords(self) -> str:
        return tr("distance,farthest,worst,maximum,outlier")

    def explanation(self) -> list[str]:
        return [
            tr("Finds the point of each layer that is farthest from the other layer."),
            tr(
                "The larger of the two distances is the Hausdorff distance. It is right to a "
                "centimetre, also where the farthest point lies between two vertices. It shows "
                "the single worst place and says nothing of the rest."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            *p.pair(),
            p.area(),
            p.measure_crs(),
            p.merge_within(),
            p.sink(
                "OUTPUT",
                tr("Farthest points"),
                LINES,
                tr("Two lines, each from a layer's farthest point to the other layer."),
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            "HAUSDORFF": tr("Hausdorff distance (m)"),
            "REFERENCE_TO_CANDIDATE": tr("From the reference to the candidate (m)"),
            "CANDIDATE_TO_REFERENCE": tr("From the candidate to the reference (m)"),
        }
