"""Finding the pairs of segments that may touch, in memory that does not grow with their number."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from ..arrays import BATCH, Array

_PAIRS_AT_ONCE = 300_000


def near_pairs(xy: Array, wanted: Array, reach: float) -> Iterator[tuple[Array, Array]]:
    """In batches, each pair of segments whose boxes are within reach and of which one is wanted."""
    low, high = (
        np.minimum(xy[:, 0], xy[:, 1]) - reach / 2,
        np.maximum(xy[:, 0], xy[:, 1]) + reach / 2,
    )
    for members, corner in _cells(low, high, np.arange(len(xy)), np.full(2, -np.inf)):
        boxes = shapely.linestrings(np.stack([low[members], high[members]], axis=1))
        tree = shapely.STRtree(boxes)
        # A pair that straddles a border is in both cells, and belongs to the earlier one.
        fresh_x, fresh_y = (low[members] >= corner).T
        is_wanted = wanted[members]
        queue, size = np.flatnonzero(is_wanted), max(16, _PAIRS_AT_ONCE // max(len(members), 1))
        while len(queue):
            batch, queue = queue[:size], queue[size:]
            a, b = tree.query(boxes[batch])
            size = int(np.clip(_PAIRS_AT_ONCE * len(batch) // (len(a) + 1), 1, 4096))
            a = batch[a]
            once = ((a < b) | ~is_wanted[b]) & (fresh_x[a] | fresh_x[b]) & (fresh_y[a] | fresh_y[b])
            yield members[a[once]], members[b[once]]


def _cells(low: Array, high: Array, members: Array, corner: Array) -> Iterator[tuple[Array, Array]]:
    """Halve the plane until the cells hold few boxes; yield each one's boxes and lower corner."""
    if len(members) > BATCH:
        glimpse = low[members[:: len(members) // 1000]]
        axis = int(np.ptp(glimpse, axis=0).argmax())
        border = np.median(glimpse[:, axis])
        before, after = members[low[members, axis] < border], members[high[members, axis] >= border]
        if border > corner[axis] and max(len(before), len(after)) < 0.7 * len(members):
            yield from _cells(low, high, before, corner)
            yield from _cells(low, high, after, np.where(np.arange(2) == axis, border, corner))
            return
    yield members, corner
