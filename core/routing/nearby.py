"""Finding the segments near many points at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand, run_starts
from ..errors import FlatNormError
from ..geometry import plane

#: Segments are indexed in pieces of about this many metres, so that a long one is no wide target.
_PIECE = 30.0
#: Pieces grow where segments would need more than this many each, on average.
_MOST_PIECES = 8
_PAIRS_AT_ONCE = 200_000
#: A point first asks for enough neighbours for a junction, and then for this many times more.
_FIRST_ASKED, _ASKED_AGAIN = 6, 4
#: Pairs of a point and a segment: so many take seconds, and so many for each point are the job's.
_FREE_PAIRS, _USUAL_PAIRS = 500_000, 500
#: So many points tell how many there would be.
_SAMPLE = 32


def crowded(reach: float) -> FlatNormError:
    return FlatNormError(
        f"Too many lines lie within {reach:,.4g} m of each place for routes to be compared. Give a "
        "smaller distance (SNAP, MAX_GAP or TOLERANCE), and check that the units are metres."
    )


@dataclass(frozen=True)
class Feet:
    """The nearest places to some points on some segments, a row for each pair, sorted by point."""

    point: Array
    segment: Array
    share: Array  #: of the segment's length
    distance: Array

    def take(self, which: Array) -> Feet:
        return Feet(self.point[which], self.segment[which], self.share[which], self.distance[which])


class Finder:
    """A k-d tree of segments ``(n, 2, 2)``."""

    def __init__(self, xy: Array) -> None:
        self._xy = xy
        lengths = plane.lengths(xy)
        mean = float(lengths.mean()) if len(xy) else _PIECE
        piece = float(np.clip(_PIECE, mean / _MOST_PIECES, 2 * mean))
        counts = np.ceil(lengths / piece).astype(np.intp)
        self._segment, rank = expand(counts)
        middles = plane.along(xy[self._segment], (rank + 0.5) / counts[self._segment])
        self._tree = plane.point_tree(middles)
        self._margin = 0.501 * piece

    def roughly(self, points: Array) -> Array:
        """An upper bound on each point's distance, too large by at most half a piece."""
        return self._tree.query(points)[0]

    def within(self, points: Array, radius: Array | float) -> Feet:
        """Each point's foot on every segment within its radius."""
        radii = np.broadcast_to(radius, len(points))
        if len(points) * len(self._xy) > _FREE_PAIRS:
            some = slice(None, None, len(points) // _SAMPLE + 1)
            each = self._tree.query_ball_point(points[some], radii[some], return_length=True).mean()
            if (each - _USUAL_PAIRS) * len(points) > _FREE_PAIRS:
                raise crowded(float(radii.max()))
        keys = np.sort(self._candidates(points, radii + self._margin))
        point, segment = np.divmod(keys[run_starts(keys)], max(len(self._xy), 1))
        feet = Feet(point, segment, *plane.project(points[point], self._xy[segment]))
        return feet.take(feet.distance <= radii[point])

    def _candidates(self, points: Array, radii: Array) -> Array:
        """Keys of (point, segment). A point asks for more neighbours until one is too far."""
        found = [np.empty(0, np.int64)]
        waiting, count = np.arange(len(points) if len(self._xy) else 0), _FIRST_ASKED
        while len(waiting):
            unfinished = []
            for batch in np.array_split(waiting, len(waiting) * count // _PAIRS_AT_ONCE + 1):
                bound = radii[batch].max(initial=0)
                apart, piece = self._tree.query(points[batch], count, distance_upper_bound=bound)
                near = apart <= radii[batch, None]
                unfinished.append(batch[near[:, -1]])
                row, column = np.nonzero(near & ~near[:, -1:])
                keys = batch[row].astype(np.int64) * len(self._xy)
                found.append(keys + self._segment[piece[row, column]])
            waiting, count = np.concatenate(unfinished), _ASKED_AGAIN * count
        return np.concatenate(found)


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
