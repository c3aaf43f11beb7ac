"""The cross-section at each span: the lines of both layers that run beside it, in their order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches
from ..errors import Progress
from ..geometry import plane
from ..meshing.network import CANDIDATE, REFERENCE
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
    share: Array  #: how far along that span the ray meets it
    settled: Array  #: (n,) whether the span's partner is beyond doubt, as where layers coincide

    def crowded(self, width: float) -> Array:
        """The spans whose view to one side is filled within this width."""
        return np.minimum(self.gap[:, LEFT, -1], self.gap[:, RIGHT, -1]) < width


def take_sections(spans: Spans, walker: Walker, sizes: Sizes, progress: Progress) -> Sections:
    shape = (len(spans), 2, DEPTH)
    sections = Sections(
        np.full(shape, -1, np.int32),
        np.full(shape, np.inf, np.float32),
        np.zeros(shape, np.float32),
        spans.shared.copy(),
    )
    looks, headings = spans.lookout == np.arange(len(spans)), _piece_headings(spans)
    seekers, followers = np.flatnonzero(looks & ~spans.shared), np.flatnonzero(~looks)
    for batch in batches(len(seekers)):
        progress(batch.start / len(seekers))
        _look(spans, walker, headings, seekers[batch], sizes.reach * _VIEW, sections)
    for column in vars(sections).values():
        column[followers] = column[spans.lookout[followers]]
    return sections


def travel(spans: Spans, which: Array) -> Array:
    """1 where a span's stroke runs as the comparison directs the line, else −1."""
    counts = spans.strokes.problem.layers[spans.piece[which], spans.layer[which]]
    return np.sign(counts) * spans.strokes.way[spans.leg[which]]


def _piece_headings(spans: Spans) -> Array:
    """Each piece's direction of travel, evened out as its span's is; zero on an obstacle."""
    strokes, pieces = spans.strokes, spans.strokes.problem.pieces
    counts = strokes.problem.layers[: len(pieces.edges)]
    signs = np.sign(np.where(counts[:, REFERENCE], counts[:, REFERENCE], counts[:, CANDIDATE]))
    headings = plane.unit(plane.vectors(pieces.points.take(pieces.edges, axis=0)))
    in_reference, in_candidate = strokes.piece_legs >= 0
    # A long piece is its own best guide, and near a corner a better one than its span.
    short = np.diff(pieces.stations) < spans.length[~spans.shared].max(initial=0) / 2
    piece = np.flatnonzero(short & (in_reference != in_candidate))
    leg = strokes.piece_legs[:, piece].max(axis=0)
    middle = (pieces.stations[piece] + pieces.stations[piece + 1]) / 2
    span = spans.at(leg, strokes.mark_of(leg, middle))
    headings[piece] = spans.direction[span] * strokes.way[leg, None]
    return headings * signs[:, None]


def _look(
    spans: Spans, walker: Walker, headings: Array, seekers: Array, view: float, sections: Sections
) -> None:
    strokes, seeker = spans.strokes, np.repeat(seekers, 2)
    origin, heading = spans.middle[seeker], both_sides(spans.direction[seekers])
    forward = spans.direction[seeker] * travel(spans, seeker)[:, None]
    other_layer = 1 - spans.layer[seeker]
    limit, seen = np.full(len(seeker), view), np.zeros(len(seeker), np.intp)
    nearest = np.full(len(seekers), np.inf)
    hits = [(seen[:0], seen[:0], seen[:0], limit[:0], limit[:0])]
    for met in walker.walk(spans.piece[seeker], origin, heading, limit):
        cosine = plane.dot(headings.take(met.piece, axis=0), forward.take(met.ray, axis=0))
        cosine = cosine if strokes.problem.directed else np.abs(cosine)
        beside = np.flatnonzero(cosine > PARALLEL)
        ray, piece, distance = met.ray[beside], met.piece[beside], met.distance[beside]
        hits.append((ray, seen[ray], piece, distance, cosine[beside]))
        seen[ray] += 1
        limit[ray[seen[ray] == DEPTH]] = 0
        other = strokes.piece_legs[other_layer[ray], piece] >= 0
        ray, distance = ray[other], distance[other]
        for side in (LEFT, RIGHT):
            own = ray % 2 == side
            nearest[ray[own] // 2] = np.minimum(nearest[ray[own] // 2], distance[own])
        for rays in (ray, ray ^ 1):
            limit[rays] = np.minimum(limit[rays], _CLEAR * nearest[ray // 2])

    ray, rank, piece, distance, cosine = (np.concatenate(column) for column in zip(*hits))
    inside = distance <= _CLEAR * nearest[ray // 2]
    ray, rank, piece, distance, cosine = (x[inside] for x in (ray, rank, piece, distance, cosine))
    leg = strokes.piece_legs[other_layer[ray], piece]
    leg = np.where(leg >= 0, leg, strokes.piece_legs[1 - other_layer[ray], piece])
    point = origin.take(ray, axis=0) + distance[:, None] * heading.take(ray, axis=0)
    mark = strokes.mark_at(leg, piece, point)
    slot = seeker[ray], ray % 2, rank
    sections.span[slot] = span = spans.at(leg, mark)
    sections.share[slot] = (mark - spans.marks[span]) / np.maximum(spans.length[span], 1e-300)
    sections.gap[slot] = distance * cosine
    alone = np.bincount(ray // 2, 1 + (strokes.twin[leg] >= 0), len(seekers)) == 1
    sections.settled[seekers] = alone & (_CLEAR * nearest < view)
