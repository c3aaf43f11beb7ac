"""A cheap start for the solver: raise or lower whole clusters of cells where that clearly pays.

The start changes only the time that the solver takes, never its value.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, components, sum_by
from .complex import Complex

#: Cells cluster across faces that are at least this share of their perimeters. So the strip between
#: two lines is one cluster, which does not leak into the blocks through its narrow ends.
_WIDE_SHARE = 0.1


def guess_patches(complex: Complex, chain: Array, areas: Array) -> Array:
    """−1, 0 or 1 for each cell, given the cells' costs λa."""
    # Node 0 is the outside.
    left, right = (np.add(side, 1, dtype=np.intp) for side in (complex.left, complex.right))
    weights, way, count = complex.face_weights, np.sign(chain), len(areas) + 1
    perimeter = sum_by(left, weights, count) + sum_by(right, weights, count)
    wide = weights >= _WIDE_SHARE * np.maximum(perimeter.take(left), perimeter.take(right))
    joined = np.flatnonzero(wide & (way == 0))
    cluster = components(left.take(joined), right.take(joined), count).astype(np.intp)

    left, right = cluster.take(left), cluster.take(right)
    border = np.flatnonzero(left != right)
    faces = (values.take(border) for values in (left, right, weights, way))
    steps = _paying_steps(*faces, sum_by(cluster[1:], areas, cluster.max() + 1), cluster[0])
    return steps.take(cluster[1:])


def _paying_steps(
    left: Array, right: Array, weights: Array, way: Array, areas: Array, outside: int
) -> Array:
    """For each cluster, the step that absorbs more line than it costs, or 0."""
    count, pulls, opened = len(areas), way * weights, weights * (way == 0)
    pull = sum_by(left, pulls, count) - sum_by(right, pulls, count)
    cost = sum_by(left, opened, count) + sum_by(right, opened, count) + areas
    step, saving = np.sign(pull).astype(np.int64), np.abs(pull)
    step[saving <= cost] = step[outside] = 0

    # Only one side of a face can absorb its line: the side that does so more cheaply.
    both = np.flatnonzero((step.take(left) * way > 0) & (step.take(right) * way < 0))
    a, b = left.take(both), right.take(both)
    loser = np.where(cost[a] * saving[b] > cost[b] * saving[a], a, b)
    step[saving - 2 * sum_by(loser, weights.take(both), count) <= cost] = 0
    return step
