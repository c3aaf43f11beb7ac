"""Finding the pairs of segments that may touch, in memory that does not grow with their number."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, expand, sort_order

#: So many pairs keep their temporary arrays in the cache, and the memory flat however many follow.
_PAIRS_AT_ONCE = 50_000
#: More strips than this would leave the sort keys too few digits for x.
_MOST_STRIPS = 2**20
#: Cells each way in the coarse map of where the wanted segments are.
_COARSE_CELLS = 512
#: That map costs as much as sweeping a few thousand segments, and pays if it rules out most.
_WORTH_A_MAP, _FEW_WANTED = 10_000, 0.2


def near_pairs(xy: Array, wanted: Array, reach: float) -> Iterator[tuple[Array, Array]]:
    """In batches, each pair of segments whose boxes are within reach and of which one is wanted."""
    if not wanted.any():
        return
    boxes = np.empty((4, len(xy)))
    for axis in (0, 1):
        boxes[axis] = np.minimum(xy[:, 0, axis], xy[:, 1, axis]) - reach / 2
        boxes[axis + 2] = np.maximum(xy[:, 0, axis], xy[:, 1, axis]) + reach / 2
    members = np.arange(len(xy))
    if len(xy) > _WORTH_A_MAP and wanted.mean() < _FEW_WANTED:
        members = np.flatnonzero(_near_wanted(boxes, wanted))
        boxes = boxes.take(members, axis=1)
    everything = wanted.all()
    for a, b in _overlaps(*boxes):
        a, b = members.take(np.minimum(a, b)), members.take(np.maximum(a, b))
        if not everything:
            first = wanted.take(a)
            either = first | wanted.take(b)
            a, b = np.where(first, a, b)[either], np.where(first, b, a)[either]
        yield a, b


def _near_wanted(boxes: Array, wanted: Array) -> Array:
    """Mask of the boxes that share a coarse cell with a wanted one."""
    size = _COARSE_CELLS + 2
    cells = []
    for low, high in (boxes[::2], boxes[1::2]):
        start = low.min()
        density = _COARSE_CELLS / ((high.max() - start) or 1)
        cells += [((ends - start) * density).astype(np.intp) for ends in (low, high)]
    west, east, south, north = cells[0] * size, (cells[1] + 1) * size, cells[2], cells[3] + 1
    plus, minus = (west + south, east + north), (west + north, east + south)

    # Running sums of ±1 at the corners paint the wanted boxes, and theirs in turn count the paint.
    own = np.flatnonzero(wanted)
    up, down = (np.append(a.take(own), b.take(own)) for a, b in (plus, minus))
    marks = np.bincount(up, minlength=size**2) - np.bincount(down, minlength=size**2)
    painted = marks.reshape(size, size).cumsum(axis=0).cumsum(axis=1) > 0
    total = np.zeros((size, size), np.int32)
    total[1:, 1:] = painted[:-1, :-1].cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    return total.take(plus[0]) + total.take(plus[1]) > total.take(minus[0]) + total.take(minus[1])


def _overlaps(
    west: Array, south: Array, east: Array, north: Array
) -> Iterator[tuple[Array, Array]]:
    """Each pair of boxes that meet: cut the plane into strips, and sweep along each."""
    box, is_lowest, rivals = _sweep_order(west, south, east, north)
    south, north = south.take(box), north.take(box)
    before = np.append(0, np.cumsum(rivals))
    cuts = np.unique(np.searchsorted(before, np.arange(0, before[-1], _PAIRS_AT_ONCE), "right") - 1)
    for start, stop in zip(cuts, [*cuts[1:], len(box)]):
        rows, counts = np.arange(start, stop), rivals[start:stop]
        a = np.repeat(rows, counts)
        b = np.arange(before[start], before[stop]) + np.repeat(rows + 1 - before[rows], counts)
        # A pair can be in several strips, and belongs to the lowest.
        meet = is_lowest.take(a) | is_lowest.take(b)
        meet &= (south.take(a) <= north.take(b)) & (south.take(b) <= north.take(a))
        (found,) = meet.nonzero()
        yield box.take(a.take(found)), box.take(b.take(found))


def _sweep_order(west: Array, south: Array, east: Array, north: Array) -> tuple[Array, ...]:
    """A row for each box in each strip, from west to east.

    Gives its box, whether the strip is the box's lowest, and how many next rows begin inside it.
    """
    bottom, left = south.min(), west.min()
    # At twice the boxes' mean height, a box is in one and a half strips on average.
    height = max(2 * (north - south).mean(), (north.max() - bottom) / _MOST_STRIPS) or 1
    lowest, highest = (((y - bottom) / height).astype(np.intp) for y in (south, north))
    box, rank = expand(highest - lowest + 1)
    strip_start = (lowest.take(box) + rank) * (2 * (east.max() - left) or 1)
    begins = strip_start + (west - left).take(box)
    order = sort_order(begins)
    box = box.take(order)
    ends = strip_start.take(order) + (east - left).take(box)
    rivals = np.searchsorted(begins.take(order), ends, "right") - np.arange(1, len(box) + 1)
    return box, (rank == 0).take(order), rivals
