"""Checking a solution without trusting the solver that made it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import check_lambda
from .complex import Complex, Solution


@dataclass(frozen=True)
class Certificate:
    """True if all three conditions hold, which proves the solution optimal."""

    feasible: bool  #: t = x + ∂s in integers, the flow is within its bounds, the values are right
    weak_duality: bool  #: the flow's value is no more than the decomposition's
    complementary_slackness: bool  #: the flow is saturated, the right way, wherever x or s is not 0
    problems: tuple[str, ...]  #: what fails, in words

    def __bool__(self) -> bool:
        return not self.problems


def check_solution(
    complex: Complex,
    chain: Any,
    solution: Solution,
    lam: float,
    *,
    bounding: bool = False,
    tolerance: float = 1e-6,
) -> Certificate:
    """Check a result of ``flat_norm``, of ``ohcp`` (``lam`` 0) or of ``obcp`` (1 and ``bounding``).

    The tolerance is relative to the solution's value.
    """
    chain, areas = complex.as_chain(chain), check_lambda(lam) * complex.cell_weights
    x, s, y = (np.asarray(v, float) for v in (solution.residual, solution.patches, solution.flow))
    if x.shape != chain.shape or y.shape != chain.shape or s.shape != areas.shape:
        return Certificate(False, False, False, ("the arrays do not fit the complex",))
    weights = np.abs(y) if bounding else complex.face_weights
    net = complex.coboundary(y)
    value, dual_value = (weights * np.abs(x)).sum() + (areas * np.abs(s)).sum(), (chain * y).sum()
    rounding = 1e-12 * np.abs(y).max(initial=0)
    allowed = tolerance * value + rounding * np.abs(chain).sum()

    feasibility = {
        "the patches are not integers": (s == np.rint(s)).all(),
        "the residual and the patches' boundary do not add up to the chain": (
            (x + complex.boundary(s) == chain).all()
        ),
        "a residual is left": not (bounding and x.any()),
        "the flow across a face exceeds its weight": (np.abs(y) <= weights + rounding).all(),
        "the net flow of a cell exceeds λ times its weight": (
            np.abs(net) <= areas + rounding
        ).all(),
        "the stated value is not the decomposition's": abs(solution.value - value) <= allowed,
        "the stated dual value is not the flow's": abs(solution.dual_value - dual_value) <= allowed,
    }
    weak = {"the flow's value exceeds the decomposition's": dual_value <= value + allowed}
    slackness = {
        "the flow is not saturated along the residual": (
            np.abs(weights * np.abs(x) - y * x).sum() <= allowed
        ),
        "the net flow is not saturated on the patches": (
            np.abs(areas * np.abs(s) - net * s).sum() <= allowed
        ),
    }
    problems = tuple(text for text, holds in (feasibility | weak | slackness).items() if not holds)
    return Certificate(
        all(feasibility.values()), all(weak.values()), all(slackness.values()), problems
    )
