"""A cheap start for the solver: raise or lower whole clusters of cells where that clearly pays.

The start changes only the time that the solver takes, never its answer.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, components, sum_by
from .complex import Complex

#: Each pass joins cells across the faces that are at least this share of their perimeters.
_PASSES = (0, 0.1, 0.3)


def guess_patches(complex: Complex, chain: Array, areas: Array) -> Array:
    # Node 0 is the outside, which is too heavy to move.
    left, right, weights = complex.left + 1, complex.right + 1, complex.face_weights
    areas, count = np.append(0, areas), len(areas) + 1
    perimeter = sum_by(left, weights, count) + sum_by(right, weights, count)
    perimeter = np.maximum(perimeter[left], perimeter[right])
    patches = np.zeros(count, np.int64)
    for share in _PASSES:
        way = np.sign(chain - patches[left] + patches[right])
        joined = (way == 0) & (weights >= share * perimeter)
        cluster = components(left[joined], right[joined], count)
        border = np.flatnonzero(cluster[left] != cluster[right])
        a, b, w, way = cluster[left[border]], cluster[right[border]], weights[border], way[border]

        pull = sum_by(a, way * w, count) - sum_by(b, way * w, count)
        step = np.sign(pull).astype(np.int64)
        cost = sum_by(a, w * (way == 0), count) + sum_by(b, w * (way == 0), count)
        cost += sum_by(cluster, np.where(patches * step[cluster] < 0, -areas, areas), count)
        step[np.abs(pull) <= cost] = step[cluster[0]] = 0

        # Only one side of a face can cancel its residual: the side that does so more cheaply.
        both = np.flatnonzero((step[a] * way > 0) & (step[b] * way < 0))
        a, b = a[both], b[both]
        loser = np.where(cost[a] * np.abs(pull[b]) > cost[b] * np.abs(pull[a]), a, b)
        step[np.abs(pull) - 2 * sum_by(loser, w[both], count) <= cost] = 0
        patches += step[cluster]
    return patches[1:]
