"""A cheap start for the solver: raise or lower whole clusters of cells where that clearly pays.

The start changes only the time that the solver takes, never its value.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, components, sum_by
from .complex import Complex

#: In a second pass, cells cluster only across faces that are at least this share of their
#: perimeters. So the strip between two lines no longer leaks into the blocks through its open end.
_WIDE_SHARE = 0.1
#: That pass earns its time only for layers so alike that the first leaves less than this share.
_ALIKE = 0.4


def guess_patches(complex: Complex, chain: Array, areas: Array) -> Array:
    """Patches from −2 to 2, given the cells' costs λa."""
    # Node 0 is the outside.
    left, right = (np.add(side, 1, dtype=np.intp) for side in (complex.left, complex.right))
    weights, areas = complex.face_weights, np.append(0, areas)
    patches = _move_clusters(left, right, weights, chain, areas, chain == 0)
    residual = chain - patches.take(left) + patches.take(right)
    if (weights * np.abs(residual)).sum() < _ALIKE * (weights * np.abs(chain)).sum():
        perimeter = sum_by(left, weights, len(areas)) + sum_by(right, weights, len(areas))
        wide = weights >= _WIDE_SHARE * np.maximum(perimeter.take(left), perimeter.take(right))
        patches += _move_clusters(left, right, weights, residual, areas, wide & (residual == 0))
    return patches[1:]


def _move_clusters(
    left: Array, right: Array, weights: Array, residual: Array, areas: Array, joining: Array
) -> Array:
    """Each node's step, when the nodes on both sides of the joining faces move as one."""
    joined = np.flatnonzero(joining)
    cluster = components(left.take(joined), right.take(joined), len(areas)).astype(np.intp)
    left, right = cluster.take(left), cluster.take(right)
    border = np.flatnonzero(left != right)
    faces = (values.take(border) for values in (left, right, weights, np.sign(residual)))
    return _paying_steps(*faces, np.bincount(cluster, areas), cluster[0]).take(cluster)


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
