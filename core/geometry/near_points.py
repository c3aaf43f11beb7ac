"""Finding the points that are near other points."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, sort_order
from . import plane

#: A coarse map has at most this many cells each way, and pays from so many queries on.
_MOST_CELLS, _WORTH_A_MAP = 1500, 5000
#: In reaches. A cell's diagonal is then within reach, and what is three cells away is not.
_CELL = 0.7


class Targets:
    """Some of a set of points, indexed when they are first searched."""

    def __init__(self, points: Array, chosen: Array) -> None:
        self._points = points
        self._members = np.append(np.flatnonzero(chosen), -1)

    def nearest(self, points: Array, count: int, reach: Array | float) -> Array:
        """``(n, count)``: the targets nearest to each point within reach, in order, and then −1."""
        if len(self._members) == 1 or not len(points):
            return np.full((len(points), count), -1)
        distance, found = plane.neighbours(self._tree, points, count, np.max(reach))
        found = self._members.take(found)
        if np.ndim(reach):
            found[distance >= np.reshape(reach, (-1, 1))] = -1
        return found

    def any_within(self, points: Array, reach: Array | float) -> Array:
        """Mask of the points that have a target within reach."""
        if not len(points) or np.min(reach) < (widest := float(np.max(reach))):
            return self.nearest(points, 1, reach)[:, 0] >= 0
        near, doubtful = np.zeros(len(points), bool), np.ones(len(points), bool)
        if len(points) > _WORTH_A_MAP and len(self._members) > 1:
            near, doubtful = _judge_by_cells(self._xy(), points, widest)
        near[doubtful] = self.nearest(points.compress(doubtful, axis=0), 1, widest)[:, 0] >= 0
        return near

    def _xy(self) -> Array:
        return self._points.take(self._members[:-1], axis=0)

    @cached_property
    def _tree(self) -> cKDTree:
        return plane.point_tree(self._xy())


def may_be_near(targets: Array, points: Array, reach: float) -> Array:
    """A quick mask of the points with a target within reach, and some at up to thrice that."""
    if len(points) <= _WORTH_A_MAP or not len(targets):
        return np.full(len(points), len(targets) > 0)
    return np.logical_or(*_judge_by_cells(targets, points, reach))


def segments_near(xy: Array, points: Array, reach: float) -> Array:
    """A quick mask that holds all the segments within reach of some points."""
    lengths = plane.lengths(xy)
    usual = 2 * float(lengths.mean())
    return (lengths > usual) | may_be_near(points, plane.midpoints(xy), reach + usual / 2)


def _judge_by_cells(targets: Array, points: Array, reach: float) -> tuple[Array, Array]:
    """Masks of the points that surely have a target within reach, and of those that may."""
    both = np.concatenate([targets, points])
    low, high = plane.box(both)
    size = max(_CELL * reach, (high - low).max() / _MOST_CELLS)
    column, row = (((both[:, axis] - low[axis]) / size).astype(np.intp) for axis in (0, 1))
    occupied = np.zeros((column.max() + 1, row.max() + 1), bool)
    cell = column * occupied.shape[1] + row
    occupied.ravel()[cell[: len(targets)]] = True
    cell = cell[len(targets) :]
    sure = occupied.take(cell) & (size == _CELL * reach)
    for _ in range(int(reach / size) + 1):
        for view in (occupied, occupied.T):
            before = view.copy(order="K")
            view[:-1] |= before[1:]
            view[1:] |= before[:-1]
    return sure, occupied.take(cell) & ~sure


def close_points(points: Array, wanted: Array, reach: float) -> Array:
    """The pairs ``(n, 2)`` of points within a small reach of which one is wanted."""
    suspects = np.arange(len(points))
    # Only a run of points that are close in x, and then in y, needs a closer look.
    for axis in (0, 1):
        values = points[:, axis].take(suspects)
        order = sort_order(values)
        suspects = suspects.take(order)
        run = np.cumsum(np.diff(values.take(order), prepend=-np.inf) > reach)
        worth_it = (np.bincount(run) > 1) & (np.bincount(run, wanted.take(suspects)) > 0)
        if not len(suspects := suspects.compress(worth_it.take(run))):
            return np.empty((0, 2), np.intp)
    tree = plane.point_tree(points.take(suspects, axis=0))
    pairs = suspects.take(tree.query_pairs(reach, output_type="ndarray"))
    return pairs[wanted[pairs[:, 0]] | wanted[pairs[:, 1]]]
