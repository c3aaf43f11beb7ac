"""A cheap start for the solver: raise or lower whole clusters of cells where that clearly pays.

Each pass joins the clusters that have no residual between them, and moves each by at most one
step. So the graph shrinks from pass to pass.
The start changes only the time that the solver takes, never its value.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, components, sum_by
from .complex import Complex

#: A pass joins only across faces that are at least this share of their cells' perimeters. So the
#: strip between two lines moves before it can leak into a block through its narrow end. The last
#: passes serve tangles, where patches stack many deep.
_JOINING_SHARES = (0.2, 0.2, 0.1, 0.1, 0, 0, 0, 0)
#: With fewer cells, as in a region, the passes take longer than the work that they save.
_FEW_CELLS = 1000


@dataclass(frozen=True)
class _Clusters:
    """The clusters, and the faces between them."""

    left: Array
    right: Array
    weights: Array
    perimeters: Array  #: of the larger of each face's two cells
    residual: Array
    areas: Array  #: each cluster's λa
    outside: int  #: the cluster that cannot move


def guess_patches(complex: Complex, chain: Array, areas: Array) -> Array:
    """Patches that are near the optimum in most cells, given the cells' costs λa."""
    if len(areas) < _FEW_CELLS:
        return np.zeros(len(areas), np.int64)
    clusters, passes = _single_cells(complex, chain, areas), []
    for share in _JOINING_SHARES:
        label, clusters = _join(clusters, share)
        step = _paying_steps(clusters)
        residual = clusters.residual - step.take(clusters.left) + step.take(clusters.right)
        clusters = replace(clusters, residual=residual)
        passes.append((label, step))
        if not share and not step.any():
            break
    patches = np.zeros(len(clusters.areas), np.int64)
    for label, step in reversed(passes):
        patches = (patches + step).take(label)
    return patches[1:]


def _single_cells(complex: Complex, chain: Array, areas: Array) -> _Clusters:
    """A cluster for the outside, then one for each cell."""
    left, right = (np.add(side, 1, dtype=np.intp) for side in (complex.left, complex.right))
    weights, count = complex.face_weights, len(areas) + 1
    perimeter = sum_by(left, weights, count) + sum_by(right, weights, count)
    larger = np.maximum(perimeter.take(left), perimeter.take(right))
    return _Clusters(left, right, weights, larger, chain, np.append(0, areas), 0)


def _join(old: _Clusters, share: float) -> tuple[Array, _Clusters]:
    """Each old cluster's new one, and the new clusters."""
    joined = np.flatnonzero((old.residual == 0) & (old.weights >= share * old.perimeters))
    label = components(old.left.take(joined), old.right.take(joined), len(old.areas))
    label = label.astype(np.intp)
    left, right = label.take(old.left), label.take(old.right)
    border = np.flatnonzero(left != right)
    faces = left, right, old.weights, old.perimeters, old.residual
    left, right, weights, perimeters, residual = (values.take(border) for values in faces)
    areas, outside = np.bincount(label, old.areas), int(label[old.outside])
    return label, _Clusters(left, right, weights, perimeters, residual, areas, outside)


def _paying_steps(clusters: _Clusters) -> Array:
    """For each cluster, the step that absorbs more line than it costs, or 0."""
    left, right, weights = clusters.left, clusters.right, clusters.weights
    way, count = np.sign(clusters.residual), len(clusters.areas)
    pulls, opened = way * weights, weights * (way == 0)
    pull = sum_by(left, pulls, count) - sum_by(right, pulls, count)
    cost = sum_by(left, opened, count) + sum_by(right, opened, count) + clusters.areas
    step, saving = np.sign(pull).astype(np.int64), np.abs(pull)
    step[saving <= cost] = step[clusters.outside] = 0

    # Only one side of a face can absorb its line: the side that does so more cheaply.
    both = np.flatnonzero((step.take(left) * way > 0) & (step.take(right) * way < 0))
    a, b = left.take(both), right.take(both)
    loser = np.where(cost[a] * saving[b] > cost[b] * saving[a], a, b)
    step[saving - 2 * sum_by(loser, weights.take(both), count) <= cost] = 0
    return step
