"""Where the lines of one layer lie on each other."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, run_starts, sum_by
from . import plane
from .proximity import near_pairs
from .segments import Segments


def touches(xy: Array, wanted: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """Each vertex inside a wanted segment: the segment, the share along it and the vertex.

    They are in order along the segments, each once.
    """
    found = [(np.empty(0, np.intp), np.empty(0), np.empty((0, 2)))]
    for a, b in near_pairs(xy, wanted, tolerance) if wanted.any() else ():
        for host, guest in ((a, b), (b, a)):
            host, guest = host[wanted[host]], guest[wanted[host]]
            share, gap = plane.project(xy[guest], xy[host, None])
            clear = np.minimum(share, 1 - share) * plane.lengths(xy[host, None])
            pair, end = np.nonzero((gap <= tolerance) & (clear > tolerance))
            found.append((host[pair], share[pair, end], xy[guest[pair], end]))
    segment, share, points = (np.concatenate(column) for column in zip(*found))
    order = np.lexsort([share, segment])
    order = order[run_starts(segment[order], share[order])]
    return segment[order], share[order], points[order]


def split_at_touches(segments: Segments, wanted: Array, tolerance: float) -> Segments:
    """The wanted segments cut at the vertices on them, so that overlaps become equal segments."""
    xy, parent = cut_at(segments.xy, *touches(segments.xy, wanted, tolerance)[::2])
    return Segments(xy, segments.ids[parent])


def two_way_length(segments: Segments, tolerance: float = 1e-3) -> float:
    """The length along which the layer runs in both directions, counted once."""
    if not len(segments):
        return 0.0
    xy = split_at_touches(segments, np.ones(len(segments), bool), tolerance).xy
    cells = np.round(xy / tolerance)
    start, end = (cells[..., 0] + 1j * cells[..., 1]).T
    low, high = np.minimum(start, end), np.maximum(start, end)
    order = np.lexsort([high, low])
    starts = run_starts(low[order], high[order])
    group = np.cumsum(starts) - 1
    forward = sum_by(group, (start == low)[order], group[-1] + 1)
    both = (forward > 0) & (forward < np.bincount(group))
    return float(plane.lengths(xy[order[starts]])[both].sum())


def cut_at(xy: Array, segment: Array, points: Array) -> tuple[Array, Array]:
    """Segments cut at points, which are in order along them; and the parent of each."""
    parent = np.repeat(np.arange(len(xy)), 1 + np.bincount(segment, minlength=len(xy)))
    parts, added = xy[parent], np.flatnonzero(~run_starts(parent))
    parts[added, 0] = parts[added - 1, 1] = points
    return parts, parent
