"""The cross-section at each span: the lines of both layers that run beside it, in their order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, batches
from ..errors import Progress
from ..geometry import plane
from ..geometry.segments import CANDIDATE, REFERENCE
from .other_layer import OtherLayer
from .rays import Walker
from .sizes import Sizes
from .spans import PARALLEL, Spans, both_sides

LEFT, RIGHT = 0, 1

#: How many lines a span sees on each side.
DEPTH = 4
#: In reaches. A line at the edge of reach is seen with its own partner, which lies beyond.
_VIEW = 1.3
#: A line of the other layer is the partner for sure if all else is this many times as far.
_CLEAR = 16


@dataclass(frozen=True)
class Sections:
    """``(n, 2, DEPTH)``: span, side, nearest first. A line in both layers is the other layer's."""

    span: Array  #: or −1
    gap: Array  #: or infinity
    share: Array | None  #: how far along that span the ray meets it, if that was asked for
    settled: Array  #: (n,) whether the span's partner is beyond doubt, as where layers coincide

    def sees(self) -> tuple[Array, Array]:
        """Masks of the spans that see a line on their left, and on their right."""
        return self.span[:, LEFT, 0] >= 0, self.span[:, RIGHT, 0] >= 0

    def crowded(self, width: float) -> Array:
        """The spans whose view to one side is filled within this width."""
        return np.minimum(self.gap[:, LEFT, -1], self.gap[:, RIGHT, -1]) < width


def take_sections(
    spans: Spans, walker: Walker, sizes: Sizes, placed: bool, progress: Progress
) -> Sections:
    looks, headings = spans.lookout == np.arange(len(spans)), _piece_headings(spans)
    view, shape = sizes.reach * _VIEW, (len(spans), 2, DEPTH)
    seekers = _in_sight(spans, looks & ~spans.shared, view, sizes)
    sections = Sections(
        np.full(shape, -1, np.int32),
        np.full(shape, np.inf, np.float32),
        np.zeros(shape, np.float32) if placed else None,
        spans.shared.copy(),
    )
    for batch in batches(len(seekers)):
        progress(batch.start / len(seekers))
        _look(spans, walker, headings, seekers[batch], view, sections)
    followers = np.flatnonzero(~looks)
    for column in vars(sections).values():
        if column is not None:
            column[followers] = column.take(spans.lookout.take(followers), axis=0)
    return sections


def _in_sight(spans: Spans, chosen: Array, view: float, sizes: Sizes) -> Array:
    """The chosen spans that may see the other layer. The rest are alone, whatever else they see."""
    for layer in (REFERENCE, CANDIDATE):
        own = np.flatnonzero(chosen & (spans.layer == layer))
        other = OtherLayer(spans.strokes, 1 - layer, sizes)
        chosen[own] = other.may_be_near(spans.middle.take(own, axis=0), view)
    return np.flatnonzero(chosen)


def travel(spans: Spans, which: Array) -> Array:
    """1 where a span's stroke runs as the comparison directs the line, else −1."""
    counts = spans.strokes.problem.layers.take(2 * spans.piece[which] + spans.layer[which])
    return np.sign(counts) * spans.strokes.way.take(spans.leg[which])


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


def _look(
    spans: Spans, walker: Walker, headings: Array, seekers: Array, view: float, sections: Sections
) -> None:
    """Fill in the seekers' sections."""
    strokes, count = spans.strokes, len(seekers)
    origin = np.tile(plane.as_complex(spans.middle).take(seekers), 2)
    heading = both_sides(spans.direction.take(seekers, axis=0))
    hits, nearest = _sight(spans, walker, headings, seekers, origin, heading, view)

    ray, side = hits.ray, hits.ray >= count
    row = ray - count * side
    point = plane.as_points(origin.take(ray) + hits.distance * heading.take(ray))
    other_layer = 1 - spans.layer.take(seekers).take(row)
    leg = strokes.leg_on(other_layer, hits.piece)
    own = np.flatnonzero(leg < 0)
    leg[own] = strokes.leg_on(1 - other_layer.take(own), hits.piece.take(own))
    station = strokes.station_at(leg, hits.piece, point)
    span, slot = spans.at(leg, station), (2 * seekers.take(row) + side) * DEPTH + hits.rank
    sections.span.ravel()[slot] = span
    if sections.share is not None:
        length = np.maximum(spans.length.take(span), 1e-300)
        sections.share.ravel()[slot] = (station - spans.stations.take(span)) / length
    sections.gap.ravel()[slot] = hits.distance * hits.cosine
    alone = np.bincount(row, 1 + (strokes.twin.take(leg) >= 0), count) == 1
    sections.settled[seekers] = alone & (_CLEAR * nearest < view)


class _Hits(NamedTuple):
    """Where rays meet the lines that run beside their seekers."""

    ray: Array
    rank: Array
    piece: Array
    distance: Array
    cosine: Array


def _sight(
    spans: Spans,
    walker: Walker,
    headings: Array,
    seekers: Array,
    origin: Array,
    heading: Array,
    view: float,
) -> tuple[_Hits, Array]:
    """The hits, and each seeker's distance to the nearest of the other layer."""
    strokes, count = spans.strokes, len(seekers)
    forward = plane.as_complex(spans.direction).take(seekers).conj() * travel(spans, seekers)
    forward, other_layer = np.tile(forward, 2), np.tile(1 - spans.layer.take(seekers), 2)
    limit, seen = np.full(2 * count, view), np.zeros(2 * count, np.intp)
    nearest = np.full((2, count), np.inf)
    found = [(seen[:0], seen[:0], seen[:0], limit[:0], limit[:0])]
    for met in walker.walk(np.tile(spans.piece.take(seekers), 2), origin, heading, limit):
        cosine = (headings.take(met.piece) * forward.take(met.ray)).real
        cosine = cosine if strokes.problem.directed else np.abs(cosine)
        beside = np.flatnonzero(cosine > PARALLEL)
        ray, piece, distance = (x.take(beside) for x in (met.ray, met.piece, met.distance))
        rank = seen.take(ray)
        found.append((ray, rank, piece, distance, cosine.take(beside)))
        seen[ray] = rank + 1
        limit[ray.compress(rank == DEPTH - 1)] = 0
        other = np.flatnonzero(strokes.leg_on(other_layer.take(ray), piece) >= 0)
        ray, distance = ray.take(other), distance.take(other)
        nearest.ravel()[ray] = np.minimum(nearest.take(ray), distance)
        # Less ``count``, an index counts from the end, or into the first half: the other side.
        for rays in (ray, ray - count):
            limit[rays] = np.minimum(limit.take(rays), _CLEAR * distance)
    hits, nearest = _Hits(*map(np.concatenate, zip(*found))), np.minimum(*nearest)
    inside = np.flatnonzero(hits.distance <= _CLEAR * np.tile(nearest, 2).take(hits.ray))
    return _Hits(*(column.take(inside) for column in hits)), nearest
