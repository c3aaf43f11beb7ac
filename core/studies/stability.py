"""How the score and the Hausdorff distance move when the candidate is shaken."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FlatNormError, Progress, stage
from ..geometry import plane
from ..geometry.features import columns
from ..geometry.hausdorff_distance import hausdorff
from ..geometry.segments import Segments
from ..meshing.crowding import TANGLED, crossings_each
from ..parallel.scheduling import Runner
from ..pipeline.functions import compare
from .perturbation import Nodes, Perturbation, draw_shifts, nodes_of
from .stability_bounds import bound_network_score

#: So many crossings in all the trials of a radius take a few seconds.
_QUICK = 200_000


@dataclass(frozen=True)
class ScoredPair:
    reference: Segments
    candidate: Segments
    scale: float
    orientation: int
    obstacles: Any

    def score(self, a: Segments, b: Segments, progress: Progress) -> float:
        options = {"obstacles": self.obstacles, "progress": progress}
        return compare(a, b, self.scale, self.orientation, **options).score


@dataclass(frozen=True)
class Stability:
    score: float  #: of the unperturbed pair
    hausdorff: float
    trials: dict[str, Array]

    def noise_floors(self) -> dict[float, float]:
        """For each radius, the mean score of the perturbed candidate against itself."""
        radii = self.trials["radius_m"]
        return {float(r): float(self.trials["noise"][radii == r].mean()) for r in np.unique(radii)}


def study_stability(
    pair: ScoredPair, radii: Sequence[float], trials: int, mode: int, seed: int, runner: Runner
) -> Stability:
    count = len(radii) * trials
    nodes = nodes_of(pair.candidate)
    _refuse_tangles(pair.candidate, nodes, max(radii), mode, trials)
    score, distance = runner.stage(0, 1 / (count + 1)).call(_measure, pair, pair.candidate)
    jobs = (
        (pair, nodes, radius, mode, (seed, index, trial))
        for index, radius in enumerate(radii)
        for trial in range(1, trials + 1)
    )
    table = columns(list(runner.stage(1 / (count + 1), 1).map(_trial, jobs, count)))
    # What rounding leaves of a zero is no base for a percentage.
    table["score_pct"] = (table["score"] / (score if score > 1e-12 else np.nan) - 1) * 100
    table["haus_pct"] = (table["hausdorff"] / (distance if distance > 1e-6 else np.nan) - 1) * 100
    return Stability(score, distance, table)


def _refuse_tangles(layer: Segments, nodes: Nodes, radius: float, mode: int, trials: int) -> None:
    if mode != Perturbation.ALL_NODES:
        return
    moved = nodes.segments(draw_shifts(nodes, radius, mode, False, np.random.default_rng(0)))
    added = crossings_each(moved.xy) - 2 * crossings_each(layer.xy)
    if added > TANGLED and added * len(moved) * trials > _QUICK:
        raise FlatNormError(
            f"A radius of {radius:g} m is so much more than the candidate's nodes lie apart that "
            f"each segment would cross about {2 * added:.0f} others. Use smaller radii (RADII)."
        )


def _measure(pair: ScoredPair, candidate: Segments, progress: Progress) -> tuple[float, float]:
    score = pair.score(pair.reference, candidate, stage(progress, 0, 0.8))
    return score, hausdorff(pair.reference, candidate, progress=stage(progress, 0.8, 1)).distance


def _trial(
    pair: ScoredPair,
    nodes: Nodes,
    radius: float,
    mode: int,
    key: tuple[int, ...],
    progress: Progress,
) -> dict[str, float]:
    # Each trial has its own stream, so it does not matter which worker runs it.
    moved = nodes.segments(draw_shifts(nodes, radius, mode, False, np.random.default_rng(key)))
    score, distance = _measure(pair, moved, stage(progress, 0, 0.5))
    edges, ends = plane.lengths(nodes.points[nodes.edges]), int((nodes.degree % 2).sum())
    return {
        "radius_m": radius,
        "trial": key[-1],
        "score": score,
        "hausdorff": distance,
        "noise": pair.score(pair.candidate, moved, stage(progress, 0.5, 1)),
        "bound": bound_network_score(edges, ends, radius, pair.scale, moved.length),
    }
