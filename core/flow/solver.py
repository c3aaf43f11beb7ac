"""The flat norm of an integer chain on any weighted complex, by minimum cuts."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent
from .circulation import Circulation
from .complex import Complex, Solution
from .rounding import Rounded, round_down
from .stacked_cuts import find_maxflow, least_optimum
from .warm_start import guess_patches

#: A value that is tiny beside the weights may have a wider gap. It is solved again in finer units.
_TARGET_GAP = 5e-7
#: PyMaxflow holds Python's lock through a cut, so QGIS can neither redraw nor cancel. With more
#: cells than this, that would last for seconds.
_MOST_CELLS_COMPILED = 2_000_000
#: PyMaxflow's patches rise one step a round, and the circulation's can leap.
_MOST_LINES_COMPILED = 32


def solver_name() -> str:
    """The package that finds the minimum cuts: PyMaxflow if it is installed, or else SciPy."""
    return "PyMaxflow" if find_maxflow() else "SciPy"


def solve(
    complex: Complex,
    chain: Array,
    lam: float,
    progress: Progress = silent,
    near: Solution | None = None,
) -> Solution:
    """Minimise Σ w|t − ∂s| + λ Σ a|s| over integer s, starting from a solution for another λ.

    Where optima tie and λ > 0, the patches are the lowest, whatever the start and the package.
    """
    ceiling = float((complex.face_weights * np.abs(chain)).sum())
    if not ceiling:
        none = np.zeros(len(complex.cell_weights), np.int64)
        return Solution.of(complex, chain, lam, none, np.zeros(len(chain)))
    while True:
        near = _solve_rounded(complex, chain, lam, ceiling, progress, near)
        if near.gap < _TARGET_GAP or near.value > ceiling / 2:
            return near
        ceiling = near.value


def _solve_rounded(
    complex: Complex,
    chain: Array,
    lam: float,
    ceiling: float,
    progress: Progress,
    near: Solution | None,
) -> Solution:
    patches = near.patches if near else guess_patches(complex, chain, lam * complex.cell_weights)
    problem = round_down(complex, chain, lam, ceiling)
    if _suits_pymaxflow(problem):
        patches = least_optimum(problem, patches, progress)
        return _ProvedByCuts.at(complex, lam, ceiling, problem, patches)
    circulation = Circulation(problem, patches, near.flow if near else None)
    return Solution.of(complex, chain, lam, *circulation.optimise(progress))


def _suits_pymaxflow(problem: Rounded) -> bool:
    return (
        find_maxflow() is not None
        and problem.cells <= _MOST_CELLS_COMPILED
        and np.abs(problem.chain).max() <= _MOST_LINES_COMPILED
        and problem.has_least_optimum
    )


class _ProvedByCuts(Solution):
    """A solution whose flow is worked out when it is first read.

    The cuts prove the patches optimal for the rounded weights. So their cost at those weights is
    the value of every optimal flow, and is known without one.
    """

    _posed: tuple[Complex, float, float]

    @classmethod
    def at(
        cls, complex: Complex, lam: float, ceiling: float, problem: Rounded, patches: Array
    ) -> Solution:
        unproved = Solution.of(complex, problem.chain, lam, patches, np.zeros(len(problem.chain)))
        solution = cls(**vars(unproved) | {"dual_value": problem.value(patches)})
        del vars(solution)["flow"]
        vars(solution)["_posed"] = complex, lam, ceiling
        return solution

    @cached_property
    def flow(self) -> Array:
        complex, lam, ceiling = self._posed
        chain = self.residual + complex.boundary(self.patches)
        problem = round_down(complex, chain, lam, ceiling)
        return Circulation(problem, self.patches).optimise(silent)[1]
