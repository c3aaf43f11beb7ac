"""Parting a large pair of layers where nothing can reach across, to solve the parts apart.

A patch that bridges more than twice the scale costs more than its two halves would, and the account
of changes looks hardly further. So the parts' results add up to those of the whole.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, components, run_starts
from ..geometry.segments import Pair, Segments, dots_along

#: In scales. Lines in cells that do not touch are at least half a cell apart.
_CELL = 8
#: The cells grow until the lines pass through at most about this many.
_MOST_CELLS = 1_000_000
#: In segments. A smaller part would spend its time on fixed costs.
_PART = 50_000


def split_apart(
    reference: Segments, candidate: Segments, scale: float, part: int = _PART
) -> list[Pair]:
    """Islands of lines, gathered into parts of at least about ``part`` segments."""
    if len(reference) + len(candidate) < 2 * part:
        return [(reference, candidate)]
    cell = max(_CELL * scale, (reference.length + candidate.length) / _MOST_CELLS)
    island = _islands(np.concatenate([reference.xy, candidate.xy]), cell)
    # An island belongs to the part in which its middle segment falls.
    sizes = np.bincount(island)
    groups, group = np.unique((np.cumsum(sizes) - sizes // 2 - 1) // part, return_inverse=True)
    first, second = np.split(group[island], [len(reference)])
    return [(reference.take(first == k), candidate.take(second == k)) for k in range(len(groups))]


def _islands(xy: Array, cell: float) -> Array:
    """For each segment, the number of its connected set of occupied cells."""
    points = xy.reshape(-1, 2)
    cell = max(cell, np.ptp(points) / 2**30)  # So that a cell's key fits an integer.
    dots, _ = dots_along(xy, cell / 2)
    column, row = ((dots - points.min()) / cell).astype(np.int64).T
    width = 2**31
    visited = column * width + row
    enters = run_starts(visited)
    keys, visit_cell = np.unique(visited[enters], return_inverse=True)
    neighbours = keys[:, None] + np.array([1, width - 1, width, width + 1])
    found = np.searchsorted(keys, neighbours).clip(max=len(keys) - 1)
    own, side = np.nonzero(keys[found] == neighbours)
    visit = np.cumsum(enters[: len(xy)]) - 1
    return components(own, found[own, side], len(keys)).take(visit_cell).take(visit)
