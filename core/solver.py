"""The flat norm of an integer chain on any weighted complex, by minimum cuts."""

from __future__ import annotations

import numpy as np

from .arrays import Array, components, sum_by
from .circulation import Circulation
from .complex import Complex, Solution
from .errors import Progress, silent

#: The solve repeats with finer integers, from where it was, until the relative gap is below this.
_TARGET_GAP = 5e-7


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
    patches, flow = (near.patches, near.flow) if near else (_guess(complex, chain, areas), flow)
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


def _guess(complex: Complex, chain: Array, areas: Array) -> Array:
    """A start that fills the obvious slivers: clusters of cells joined by their larger faces."""
    count = len(areas) + 1
    left, right, weights = complex.left + 1, complex.right + 1, complex.face_weights
    perimeter = sum_by(left, weights, count) + sum_by(right, weights, count)
    large = np.flatnonzero(
        (chain == 0) & (4 * weights > np.maximum(perimeter[left], perimeter[right]))
    )
    cluster = components(left[large], right[large], count)
    left, right = cluster[left], cluster[right]
    cancelled, border = np.sign(chain) * weights, weights * ((chain == 0) & (left != right))
    gain = sum_by(left, cancelled, count) - sum_by(right, cancelled, count)
    cost = sum_by(left, border, count) + sum_by(right, border, count)
    cost += sum_by(cluster[1:], areas, count)
    cost[cluster[0]] = np.inf
    return np.where(np.abs(gain) > cost, np.sign(gain), 0).astype(np.int64)[cluster[1:]]
