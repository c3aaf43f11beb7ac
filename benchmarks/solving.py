"""The core alone: its stages, and its solver against general ones."""

from __future__ import annotations

import math
import time
from functools import partial
from typing import Any

import numpy as np

from ..core import Comparison, Complex, Orientation
from ..core.errors import silent
from ..core.flow.solver import solve
from ..core.meshing.network import build_network
from ..core.parallel.scheduling import Runner
from ..core.pipeline.steps import pose
from .data import Pair
from .measure import hidden, medians, timed
from .plan import LARGE_SCALE, SCALE, SOLVERS, Plan, Rows
from .rivals import highs, ortools

#: Seconds after which HiGHS is stopped. OR-Tools has no such limit.
_PATIENCE = 90
#: If the first general solver takes more seconds than this, the second is left to ``rivals``.
_QUICK = 5
#: OR-Tools' capacities are rounded to 10⁻⁸, and HiGHS has a tolerance.
_AGREEMENT = 1e-7

#: The complex, the chain and λ.
_Posed = tuple[Complex, np.ndarray, float]


def stages(plan: Plan) -> Rows:
    """Stages of `compare`"""
    yield "Pair", "Triangles", "Node", "Orient and mesh", "Solve", "Changes", "Differences and gaps"
    for pair in plan.cities:
        triangles, *seconds = np.median([_stages(pair) for _ in range(plan.repeats)], axis=0)
        yield pair.name, int(triangles), *seconds


def solver(plan: Plan) -> Rows:
    """The solve against the faster general solver"""
    return _against_rivals(plan, _QUICK, SCALE)


def large_solver(plan: Plan) -> Rows:
    """The same at a large scale"""
    return _against_rivals(plan, _QUICK, LARGE_SCALE)


def rivals(plan: Plan) -> Rows:
    """The solve against both general solvers"""
    return _against_rivals(plan, math.inf, SCALE, LARGE_SCALE)


def _stages(pair: Pair) -> list[float]:
    noding, network = timed(partial(build_network, *pair.segments, False))
    posing, problem = timed(partial(pose, network, SCALE, Orientation.ALIGNED, Runner()))
    solving, result = timed(partial(Comparison, problem, SCALE, silent, None))
    changes, _ = timed(lambda: result.changes)
    features, _ = timed(lambda: (result.residual, result.patches))
    return [len(problem.mesh.triangles), noding, posing, solving, changes, features]


def _against_rivals(plan: Plan, quick: float, *scales: int) -> Rows:
    ours_titles = (title for name in SOLVERS for title in (f"With {name}, s", "Times as fast"))
    yield "Pair", "Scale", "HiGHS, s", "OR-Tools, s", *ours_titles
    for scale in scales:
        for pair in plan.cities:
            problem = pose(
                build_network(*pair.segments, False), scale, Orientation.ALIGNED, Runner()
            )
            posed = problem.mesh.complex, problem.chain, 1 / scale
            values: list[float] = []
            solves = [partial(_solve, posed, absent, values) for absent in SOLVERS.values()]
            ours = medians(solves, plan.repeats, time.process_time)
            theirs = _general_solvers(posed, values, scale, quick)
            best = min(theirs.values())
            shown = (_shown(theirs.get(name)) for name in ("HiGHS", "OR-Tools"))
            yield pair.name, scale, *shown, *(cell for own in ours for cell in (own, best / own))


def _solve(posed: _Posed, absent: tuple[str, ...], values: list[float]) -> None:
    with hidden(absent):
        values.append(solve(*posed).value)


def _general_solvers(
    posed: _Posed, values: list[float], scale: int, quick: float
) -> dict[str, float]:
    """Their seconds, the likely winner's first. They must find the values that we found."""
    solvers = {"HiGHS": partial(highs, *posed, _PATIENCE), "OR-Tools": partial(ortools, *posed)}
    seconds = {}
    for name in reversed(solvers) if scale == LARGE_SCALE else solvers:
        taken, value = timed(solvers[name], time.process_time)
        seconds[name] = math.inf if math.isnan(value) else taken
        if any(abs(value - ours) > _AGREEMENT * ours for ours in values):
            raise RuntimeError(f"{name} found {value}, and we found {values}")
        if quick < seconds[name] < math.inf:
            break
    return seconds


def _shown(seconds: float | None) -> Any:
    return "not run" if seconds is None else f"over {_PATIENCE}" if math.isinf(seconds) else seconds
