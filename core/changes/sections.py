"""The cross-section at each span: the lines of both layers that run beside it, in their order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Columns, batches, run_argmax, run_starts
from ..geometry import plane
from ..geometry.segments import CANDIDATE, REFERENCE
from .rays import Walker
from .spans import PARALLEL, Spans, both_sides

#: How many lines a span sees on each side: all of six tracks and their partners.
DEPTH = 12
#: In reaches. A line at the edge of reach is seen with its own partner, which lies beyond.
VIEW = 1.3
#: A tight pair is sure if all else is this many times as far, and any pair is plain at the second.
_CLEAR, _PLAIN = 5, 3


@dataclass(frozen=True)
class Sightings(Columns):
    """A row for each line that a span sees: span by span, and from its right to its left.

    There are more than there are spans, so the types are narrow.
    """

    seeker: Array
    span: Array  #: what it sees. A line in both layers is the other layer's.
    station: Array  #: the place on that span
    offset: Array  #: the gap, positive to the left

    def own(self, spans: Spans) -> Array:
        """Mask of the lines of the seeker's own layer."""
        return spans.layer.take(self.span) == spans.layer.take(self.seeker)

    def across(self, spans: Spans) -> Array:
        """The complex step from each seeker to what it sees."""
        return 1j * plane.as_complex(spans.direction).take(self.seeker) * self.offset

    def plain(self, spans: Spans) -> Array:
        """The rows of the other layer's lines that are much nearer than all else in sight."""
        gap, first = np.abs(self.offset), np.flatnonzero(run_starts(self.seeker))
        nearest = run_argmax(first, -gap)
        least, gap[nearest] = gap[nearest], np.inf
        return nearest[
            ~self.own(spans)[nearest] & (_PLAIN * least < np.minimum.reduceat(gap, first))
        ]


class Looker:
    """Takes cross-sections, for some spans at a time."""

    def __init__(self, spans: Spans, walker: Walker) -> None:
        self._spans, self._walker, self._headings = spans, walker, _piece_headings(spans)

    def look(self, seekers: Array, view: float, tight: float = 0) -> Sightings:
        """With the other layer within ``tight``, the view ends at ``_CLEAR`` times that."""
        parts = batches(max(len(seekers), 1))
        return Sightings.join([self._look(seekers[part], view, tight) for part in parts])

    def _look(self, seekers: Array, view: float, tight: float) -> Sightings:
        spans, strokes, count = self._spans, self._spans.strokes, len(seekers)
        origin = np.tile(plane.as_complex(spans.middle).take(seekers), 2)
        heading = both_sides(spans.direction.take(seekers, axis=0))
        forward = np.tile(1j * heading[:count].conj() * spans.travel(seekers), 2)
        other_layer = np.tile(1 - spans.layer.take(seekers), 2)
        limit, seen = np.full(2 * count, float(view)), np.zeros(2 * count, np.intp)
        found = [(seen[:0], seen[:0], seen[:0], limit[:0], limit[:0])]
        for met in self._walker.walk(np.tile(spans.piece.take(seekers), 2), origin, heading, limit):
            cosine = (self._headings.take(met.piece) * forward.take(met.ray)).real
            cosine = cosine if strokes.problem.directed else np.abs(cosine)
            beside = np.flatnonzero(cosine > PARALLEL)
            ray, piece, distance = (x.take(beside) for x in (met.ray, met.piece, met.distance))
            seen[ray] = rank = seen.take(ray) + 1
            found.append((ray, rank, piece, distance, cosine.take(beside)))
            near = ray[(distance < tight) & (strokes.leg_on(other_layer.take(ray), piece) >= 0)]
            # Less ``count``, an index counts from the end, or into the first half: the other side.
            limit[near] = limit[near - count] = _CLEAR * tight
            limit[ray.compress(rank == DEPTH)] = 0
        ray, rank, piece, distance, cosine = map(np.concatenate, zip(*found))
        # Each seeker's rows lie on either side of one place.
        middle, side = np.cumsum(seen[:count] + seen[count:]) - seen[:count], 1 - 2 * (ray >= count)
        order = np.empty(len(ray), np.intp)
        order[np.tile(middle, 2).take(ray) + side * rank - (side > 0)] = np.arange(len(ray))
        if tight:
            cut = limit.take(ray) == _CLEAR * tight
            order = order.compress(~(cut & (distance > _CLEAR * tight)).take(order))
        ray, piece, distance = ray.take(order), piece.take(order), distance.take(order)

        seeker = np.tile(seekers, 2).take(ray)
        layer = spans.layer.take(seeker)
        leg = strokes.leg_on(1 - layer, piece)
        leg = np.where(leg < 0, strokes.leg_on(layer, piece), leg)
        point = plane.as_points(origin.take(ray) + distance * heading.take(ray))
        station = strokes.station_at(leg, piece, point)
        offset = distance * cosine.take(order) * side.take(order)
        both = seeker.astype(np.int32), spans.at(leg, station).astype(np.int32)
        return Sightings(*both, station, offset.astype(np.float32))


def _piece_headings(spans: Spans) -> Array:
    """Each piece's complex heading of travel, evened out as its span's is; zero on an obstacle."""
    strokes, pieces = spans.strokes, spans.strokes.problem.pieces
    counts = strokes.problem.layers[: len(pieces.edges)]
    signs = np.sign(np.where(counts[:, REFERENCE], counts[:, REFERENCE], counts[:, CANDIDATE]))
    headings = plane.unit(plane.vectors(pieces.points.take(pieces.edges, axis=0)))
    headings, directions = plane.as_complex(headings), plane.as_complex(spans.direction)
    in_reference, in_candidate = strokes.piece_legs >= 0
    # A long piece is its own best guide, and near a corner a better one than its span.
    short = np.diff(pieces.stations) < spans.length[~spans.shared].max(initial=0) / 2
    piece = np.flatnonzero(short & (in_reference != in_candidate))
    leg = np.maximum(*strokes.piece_legs.take(piece, axis=1))
    middle = (pieces.stations[piece] + pieces.stations[piece + 1]) / 2
    span = spans.at(leg, strokes.from_network(leg, middle))
    headings[piece] = directions.take(span) * strokes.way.take(leg)
    return headings * signs
