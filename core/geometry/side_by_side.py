"""Which stretches of some segments run beside others, and cutting segments to such stretches.

This gives exact ends, and costs every pair of segments in reach. Three hot paths cannot afford
that, and look from points instead: ``meshing/survey``, ``changes/rays`` and ``alignment/probes``.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array, Columns, run_starts, sum_by
from . import plane
from .clipping import box_shares
from .segments import Segments

#: Within 45° of parallel: noisy tracks of one road differ by nearly that much.
PARALLEL = 0.707
#: A share of a segment this small is rounding.
_NOTHING = 1e-9


@dataclass(frozen=True)
class SegmentShares(Columns):
    """Parts of segments, from one share of their length to another."""

    segment: Array
    start: Array
    end: Array

    def rest(self, count: int) -> SegmentShares:
        """What these leave of ``count`` segments, in order."""
        ends = SegmentShares(np.arange(count), np.ones(count), np.ones(count))
        every = self.plus(ends)
        every = every.take(np.lexsort((every.start, every.segment)))
        # With 2 added for each segment, one running maximum serves them all.
        reached = np.maximum.accumulate(every.end + 2 * every.segment) - 2 * every.segment
        since = np.where(run_starts(every.segment), 0, np.roll(reached, 1))
        return SegmentShares(every.segment, since, every.start).take(every.start > since + _NOTHING)

    def cut(self, segments: Segments) -> Segments:
        xy, shares = segments.xy[self.segment], np.stack([self.start, self.end], axis=1)
        xy = np.where(shares[..., None] < 1 - _NOTHING, plane.along(xy[:, None], shares), xy[:, 1:])
        return Segments(xy, segments.ids[self.segment])


def boxes(xy: Array, margin: float = 0) -> Array:
    """Shapely lines with the segments' bounding boxes, which is all that a tree looks at."""
    corners = np.minimum(xy[:, 0], xy[:, 1]) - margin, np.maximum(xy[:, 0], xy[:, 1]) + margin
    return shapely.linestrings(np.stack(corners, axis=1))


def beside(
    xy: Array, hosts: Array, reach: float, directed: bool = False
) -> tuple[SegmentShares, Array]:
    """Each stretch of a segment that runs within reach of a host segment, and that host."""
    segment, host = shapely.STRtree(boxes(hosts, reach)).query(boxes(xy))
    axis = plane.unit(plane.vectors(hosts))[host]
    cosine = plane.dot(plane.unit(plane.vectors(xy))[segment], axis)
    parallel = (cosine if directed else np.abs(cosine)) > PARALLEL
    segment, host, axis = segment[parallel], host[parallel], axis[parallel, None]
    ends = xy[segment] - hosts[host, :1]
    local = np.stack([plane.dot(axis, ends), plane.cross(axis, ends)], axis=2)
    start, end = box_shares(local, (0, -reach, plane.lengths(hosts)[host], reach))
    some = end > start + _NOTHING
    return SegmentShares(segment, start, end).take(some), host[some]


def run_lengths(segments: Segments) -> Array:
    """For each segment, the length of the unbroken line that it is part of."""
    line = np.cumsum(segments.line_starts()) - 1
    return sum_by(line, plane.lengths(segments.xy), 0)[line]
