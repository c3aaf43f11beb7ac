"""The account of changes, read in the stations of the input features."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand
from ..changes.account import draw_up
from ..changes.pairing import ALONE
from ..changes.parts import Parts, parts_of
from ..changes.sizes import Sizes
from ..errors import Progress, stage
from ..geometry import plane
from ..geometry.segments import Segments
from ..meshing.network import CANDIDATE, REFERENCE, build_network, interval_at
from ..meshing.orientation import Orientation
from ..meshing.problem import pose
from .facing import Facing, facing_places
from .intervals import SEAM, Cover


@dataclass(frozen=True)
class Overlaps:
    """Short pieces that face each other. A pair is here twice if both layers chose it."""

    stations: Array  #: (n, 2, 2): layer, then the two ends, which face those of the other layer
    gap: Array  #: as compared, that is after aligning
    chooser: Array  #: the layer whose span chose the other
    copies: Array  #: how many pairs of features lie on these same two pieces
    alone: tuple[Cover, Cover]  #: the line that the other layer does not have
    sizes: Sizes


def find_overlaps(
    layers: list[Array], stations: list[Array], scale: float, progress: Progress
) -> Overlaps:
    """``layers`` are segments ``(n, 2, 2)``, and ``stations`` those of their ends ``(n, 2)``."""
    xy, count = np.concatenate(layers), len(layers[REFERENCE])
    segments = Segments(xy, np.arange(len(xy)))
    sides = segments.take(segments.ids[:count]), segments.take(segments.ids[count:])
    network = build_network(*sides, directed=False, progress=stage(progress, 0, 0.2))
    problem = pose(network, scale, Orientation.ALIGNED, stage(progress, 0.2, 0.5))
    account = draw_up(problem, scale, stage(progress, 0.5, 0.85), placed=True)
    facing, parts = facing_places(account), parts_of(account)
    lines = _Lines(parts, xy, np.concatenate(stations))
    progress(0.9)

    guest, host, guest_marks, host_marks = _facing_parts(parts, facing)
    # Where features lie on each other, each of them has the partner.
    copies = lines.count[guest] * lines.count[host]
    row, rank = expand(copies)
    guest, host, span = guest[row], host[row], parts.span[guest[row]]
    own, theirs = np.divmod(rank, lines.count[host])
    ends = np.stack(
        [
            lines.stations(guest, own, guest_marks[row]),
            lines.stations(host, theirs, host_marks[row]),
        ],
        axis=1,
    )
    chooser, status = account.spans.layer[span], account.partners.status
    ends[chooser == CANDIDATE] = ends[chooser == CANDIDATE, ::-1]
    lone = status[parts.span[lines.part]] == ALONE
    first, second = (
        Cover(np.sort(lines.ends[lone & (parts.layer[lines.part] == layer)], axis=1))
        for layer in (REFERENCE, CANDIDATE)
    )
    gap = np.minimum(account.partners.gap[span], account.sizes.reach)
    return Overlaps(ends, gap, chooser, copies[row], (first, second), account.sizes)


class _Lines:
    """A row for each input segment along each part, with the stations of the part's ends."""

    def __init__(self, parts: Parts, xy: Array, stations: Array) -> None:
        every = np.arange(len(parts.span))
        self.part, segment = parts.sources(every)
        share, _ = plane.project(parts.xy(every, every)[self.part], xy[segment, None])
        self.ends = _between(stations[segment], share)
        self.count = np.bincount(self.part, minlength=len(every))
        self._first, self._marks = np.cumsum(self.count) - self.count, parts.marks

    def stations(self, part: Array, which: Array, marks: Array) -> Array:
        start, length = self._marks[part, None], np.diff(self._marks)[part, None]
        return _between(self.ends[self._first[part] + which], (marks - start) / length)


def _between(ends: Array, shares: Array) -> Array:
    return ends[:, :1] + shares * (ends[:, 1:] - ends[:, :1])


def _facing_parts(parts: Parts, facing: Facing) -> tuple[Array, Array, Array, Array]:
    """Pairs of a part and one of its partner's, and on each the marks that face each other."""
    spans = parts.account.spans
    stroke, way = facing.stroke, facing.way
    guest = np.flatnonzero(way[parts.span])
    span = parts.span[guest]
    # The place that faces a mark m is origin + way · m.
    way, origin = way[span, None], (facing.mark - way * spans.middle_marks)[span, None]
    limits = spans.strokes.marks[spans.strokes.stroke_legs[stroke[span]] + (0, 1)]
    reached = np.sort(origin + way * parts.marks[guest[:, None] + (0, 1)], axis=1)
    reached = np.clip(reached, limits[:, :1], limits[:, 1:])

    first, last = interval_at(parts.marks, reached + np.array([SEAM, -SEAM]) / 4).T
    row, rank = expand(np.maximum(last - first + 1, 0))
    host = first[row] + rank
    marks = np.clip(parts.marks[host[:, None] + (0, 1)], reached[row, :1], reached[row, 1:])
    kept = marks[:, 1] - marks[:, 0] > SEAM / 2
    row, host, marks = row[kept], host[kept], marks[kept]
    return guest[row], host, (marks - origin[row]) * way[row], marks
