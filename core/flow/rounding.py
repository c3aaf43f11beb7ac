"""The problem in whole units, so that every sum and comparison in the solvers is exact.

Weights are rounded down. So a flow for the rounded problem is feasible for the true one, and the
rounded optimum is a lower bound on the true optimum.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, components, sum_by
from .complex import OUTSIDE, Complex

#: Floats hold integers exactly up to 2⁵³. No amount at a node exceeds four times its perimeter.
_PERIMETER_BITS = 51


@dataclass(frozen=True)
class Rounded:
    """The dual graph. Its nodes are the cells, then one for each face on the outside or a void.

    Capacities and drains are whole numbers held as floats.
    """

    cells: int
    left: Array  #: (faces,) nodes
    right: Array  #: (faces,) nodes
    chain: Array  #: (faces,) t
    capacity: Array  #: (faces,) w in units
    drain: Array  #: (nodes,) λa in units; more than can ever flow in, where a node must stay at 0
    unit: float

    @cached_property
    def has_least_optimum(self) -> bool:
        """Whether patches cost something, and none can sink for ever at no cost."""
        drains = self.drain > 0
        if drains.all() or not drains[: self.cells].any():
            return bool(drains.all())
        tied = self.capacity > 0
        part = components(self.left[tied], self.right[tied], len(drains))
        return bool(np.bincount(part, drains).all())

    def on_nodes(self, patches: Array) -> Array:
        return np.append(patches, np.zeros(len(self.drain) - self.cells, np.int64))

    def residual(self, potential: Array) -> Array:
        return self.chain - potential.take(self.left) + potential.take(self.right)

    def net(self, flow: Array) -> Array:
        """What a flow across the faces, from right to left, brings to each node."""
        count = len(self.drain)
        return sum_by(self.left, flow, count) - sum_by(self.right, flow, count)

    def value(self, patches: Array) -> float:
        """The cost of these patches under the rounded weights, in the true weights' units."""
        potential = self.on_nodes(patches)
        lines = (self.capacity * np.abs(self.residual(potential))).sum()
        return float(lines + (self.drain * np.abs(potential)).sum()) * self.unit


def round_down(complex: Complex, chain: Array, lam: float, ceiling: float) -> Rounded:
    """Round as finely as floats allow, given the value of some decomposition as ``ceiling``."""
    cells = len(complex.cell_weights)
    ends = np.concatenate([complex.left, complex.right], dtype=np.intp)
    outer = np.flatnonzero(ends == OUTSIDE)
    ends[outer] = cells + np.arange(len(outer))
    left, right = ends.reshape(2, -1)
    count = cells + len(outer)

    # No optimum cuts a face that outweighs the ceiling, so it need not use up the bits.
    weights = np.minimum(complex.face_weights, 2 * ceiling)
    perimeter = sum_by(left, weights, count) + sum_by(right, weights, count)
    unit = 2.0 ** max(np.frexp(perimeter.max())[1] - _PERIMETER_BITS, np.finfo(float).minexp)
    drain = perimeter * 1.5 + 2 * unit
    np.minimum(drain[:cells], lam * complex.cell_weights, out=drain[:cells])
    return Rounded(
        cells, left, right, chain, np.floor(weights / unit), np.floor(drain / unit), unit
    )
