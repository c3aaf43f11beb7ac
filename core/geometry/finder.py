"""The nearest place on some segments, and all places in reach, for many points at once.

``results/residual_kinds`` asks in its own way, as it keeps to one patch.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Columns, expand, group_argmax, run_starts
from . import plane

#: Segments are indexed in spans of about this many metres, so that a long one is no wide target.
_SPAN = 30.0
#: Spans grow where segments would need more than this many each, on average.
_MOST_SPANS = 8
_PAIRS_AT_ONCE = 200_000
#: A point first asks for enough neighbours for a junction, and then for this many times more.
_FIRST_ASKED, _ASKED_AGAIN = 6, 4


@dataclass(frozen=True)
class Feet(Columns):
    """The nearest places to some points on some segments, a row for each pair, sorted by point."""

    point: Array
    segment: Array
    share: Array  #: of the segment's length
    distance: Array


class Finder:
    """A k-d tree of segments ``(n, 2, 2)``."""

    def __init__(self, xy: Array) -> None:
        self._xy = xy
        lengths = plane.lengths(xy)
        mean = float(lengths.mean()) if lengths.any() else _SPAN
        span = float(np.clip(_SPAN, mean / _MOST_SPANS, 2 * mean))
        counts = np.maximum(np.ceil(lengths / span), 1).astype(np.intp)
        self._segment, rank = expand(counts)
        middles = plane.along(xy.take(self._segment, 0), (rank + 0.5) / counts.take(self._segment))
        self._tree = plane.point_tree(middles)
        self._margin = 0.501 * span

    def roughly(self, points: Array, reach: float = np.inf) -> Array:
        """An upper bound on each point's distance, too large by at most half a span."""
        return plane.neighbours(self._tree, points, 1, reach + self._margin)[0][:, 0]

    def count_within(self, points: Array, radius: Array | float) -> Array:
        """About how many feet ``within`` would give for each point."""
        return self._tree.query_ball_point(points, radius, return_length=True)

    def nearest(self, points: Array, reach: float = np.inf) -> Feet:
        """The nearest foot of each point that has one within reach."""
        feet = self._feet(points, np.full(len(points), float(reach)), narrow=True)
        return feet.take(group_argmax(feet.point, -feet.distance))

    def segments_nearest(self, points: Array) -> Array:
        """The segment ``(2, 2)`` nearest to each point."""
        return self._xy[self.nearest(points).segment]

    def within(self, points: Array, radius: Array | float) -> Feet:
        """Each point's foot on every segment within its radius."""
        return self._feet(points, np.full(len(points), radius, float), narrow=False)

    def _feet(self, points: Array, radii: Array, narrow: bool) -> Feet:
        """A point asks for more neighbours until one is too far.

        With ``narrow``, its radius shrinks, in place, to the distance of the first.
        """
        found = [np.empty(0, np.int64)]
        waiting, count = np.arange(len(points) if len(self._xy) else 0), _FIRST_ASKED
        while len(waiting):
            unfinished = []
            for batch in np.array_split(waiting, len(waiting) * count // _PAIRS_AT_ONCE + 1):
                bound = radii[batch].max(initial=0) + self._margin
                apart, span = plane.neighbours(self._tree, points.take(batch, 0), count, bound)
                if narrow:
                    radii[batch] = np.minimum(radii[batch], apart[:, 0] + 1e-3 * self._margin)
                near = (apart <= radii[batch, None] + self._margin) & (span < len(self._segment))
                unfinished.append(batch[near[:, -1]])
                row, column = np.nonzero(near & ~near[:, -1:])
                keys = batch[row].astype(np.int64) * len(self._xy)
                found.append(keys + self._segment[span[row, column]])
            waiting, count = np.concatenate(unfinished), _ASKED_AGAIN * count
        keys = np.sort(np.concatenate(found), kind="stable")
        point, segment = np.divmod(keys[run_starts(keys)], max(len(self._xy), 1))
        share, distance = plane.project(points.take(point, 0), self._xy.take(segment, 0))
        return Feet(point, segment, share, distance).take(np.flatnonzero(distance <= radii[point]))


def approaches(feet: Feet, edges: Array, degree: Array) -> Feet:
    """The feet where a line comes closest to the point: it leads away in every direction.

    ``edges`` holds each segment's two vertices, and ``degree`` each vertex's number of segments.
    """
    kept = (feet.share > 0) & (feet.share < 1)
    at_vertex = np.flatnonzero(~kept)
    vertex = edges[feet.segment[at_vertex], feet.share[at_vertex].astype(np.intp)]
    keys = feet.point[at_vertex].astype(np.int64) * len(degree) + vertex
    _, first, votes = np.unique(keys, return_index=True, return_counts=True)
    kept[at_vertex[first[votes == degree[vertex[first]]]]] = True
    return feet.take(kept)
