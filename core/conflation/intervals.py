"""Sets of intervals ``(n, 2)`` on a ruler."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand, run_ends, sort_order

#: Intervals this near touch: it is above the rounding of stations, and below what anyone measures.
SEAM = 1e-3


def sizes_of(intervals: Array) -> Array:
    return intervals[:, 1] - intervals[:, 0]


def union(intervals: Array) -> Array:
    """The same ground as ascending intervals that do not touch."""
    start, end = intervals.T
    order = sort_order(start)
    start, end = start[order], np.maximum.accumulate(end[order])
    opens = start > np.append(-np.inf, end[:-1]) + SEAM
    return np.stack([start[opens], end[run_ends(opens)]], axis=1)


def without(ground: Array, holes: Array) -> Array:
    """What the holes leave of the ground."""
    edges = np.unique(np.append(ground, holes))
    cells = np.stack([edges[:-1], edges[1:]], axis=1)
    left = Cover(ground).within(cells) - Cover(holes).within(cells)
    return union(cells[(left > sizes_of(cells) / 2) & (sizes_of(cells) > SEAM)])


class Cover:
    """The ground that some intervals cover."""

    def __init__(self, intervals: Array) -> None:
        self.intervals = union(intervals)
        total = np.cumsum(sizes_of(self.intervals))
        self._totals = np.stack([total - sizes_of(self.intervals), total], axis=1).ravel()

    @property
    def length(self) -> float:
        return float(sizes_of(self.intervals).sum())

    def near(self, intervals: Array) -> Cover:
        """Those of its own intervals that meet one of these."""
        first = np.searchsorted(self.intervals[:, 1], intervals[:, 0])
        row, rank = expand(np.searchsorted(self.intervals[:, 0], intervals[:, 1], "right") - first)
        return Cover(self.intervals[first[row] + rank])

    def within(self, intervals: Array) -> Array:
        """The covered length inside each interval."""
        if not len(self.intervals):
            return np.zeros(len(intervals))
        return sizes_of(np.interp(intervals, self.intervals.ravel(), self._totals))


def own_lengths(intervals: Array) -> Array:
    """Each interval's length, where ground that k intervals cover counts 1/k for each."""
    order = np.argsort(intervals.ravel(), kind="stable")  # Quick where they are nearly in order.
    depth = np.cumsum(1 - 2 * (order[:-1] % 2))
    shared = np.zeros(len(order))
    shared[order[1:]] = np.cumsum(np.diff(intervals.ravel()[order]) / np.maximum(depth, 1))
    return sizes_of(shared.reshape(-1, 2))
