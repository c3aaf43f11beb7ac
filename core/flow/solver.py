"""The flat norm of an integer chain on any weighted complex, by minimum cuts."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent
from .circulation import Circulation
from .complex import Complex, Solution
from .warm_start import guess_patches

#: The solve repeats with finer integers, from where it was, until the relative gap is below this.
_TARGET_GAP = 5e-7


def solver_name() -> str:
    """The package that finds the maximum flows."""
    return "SciPy"


def solve(
    complex: Complex,
    chain: Array,
    lam: float,
    progress: Progress = silent,
    near: Solution | None = None,
) -> Solution:
    """Minimise Σ w|t − ∂s| + λ Σ a|s| over integer s, starting from a solution for another λ."""
    weights, areas = complex.face_weights, lam * complex.cell_weights
    patches, flow = np.zeros(len(areas), np.int64), np.zeros(len(chain))
    if not weights[chain != 0].any():
        return Solution.of(complex, chain, lam, patches, flow)
    patches, flow = (
        (near.patches, near.flow) if near else (guess_patches(complex, chain, areas), flow)
    )
    unit = _power_of_two(weights[chain != 0].mean() / 2**26)
    finest = _power_of_two(weights.max() / 2**54)
    while True:
        unit = max(unit, finest)
        patches, flow = Circulation(complex, chain, areas, unit, patches, flow).optimise(progress)
        solution = Solution.of(complex, chain, lam, patches, flow)
        if solution.gap < _TARGET_GAP or unit == finest:
            return solution
        unit /= 2**10


def _power_of_two(value: float) -> float:
    return float(2 ** np.floor(np.log2(value)))
