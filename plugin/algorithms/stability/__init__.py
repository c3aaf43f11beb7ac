"""``flatnorm:stability``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import TABLE
from .. import parameters as p
from ..base import TRUST, Algorithm


class Stability(Algorithm):
    section = TRUST

    def displayName(self) -> str:
        return tr("Stability study")

    def keywords(self) -> str:
        return tr("noise,uncertainty,trials,sensitivity,significance")

    def explanation(self) -> list[str]:
        return [
            tr("Tells whether a score is more than digitizing noise."),
            tr(
                "The candidate is perturbed many times at each radius, and each time compared "
                "with the reference again. The <b>noise floor</b> is the score that the perturbed "
                "candidate gets against its own original. A score near that floor could be noise "
                "alone."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            *p.pair(),
            p.scale(),
            p.text(
                "RADII",
                tr("Radii (metres)"),
                "1, 2, 5",
                tr("How far nodes may move, such as: 1, 2, 5"),
            ),
            p.count(
                "TRIALS",
                tr("Trials at each radius"),
                20,
                1,
                tr("Each trial takes about as long as two comparisons."),
                advanced=True,
            ),
            p.perturbation_mode(),
            *p.settings(),
            p.seed(),
            p.workers(),
            p.sink("TABLE", tr("Trials"), TABLE, tr("A row for each trial.")),
            p.report(),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            "SCORE": tr("Score with no perturbation"),
            "HAUSDORFF": tr("Hausdorff distance with no perturbation (m)"),
            "NOISE_FLOOR": tr("Noise floor at the largest radius"),
        }
