"""The account as a flat table of the input's own lines, for matching features."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent, stage
from ..geometry import plane
from ..geometry.segments import Segments
from ..meshing.network import build_network, interval_at
from ..meshing.orientation import Orientation
from ..meshing.problem import pose
from .account import draw_up
from .parts import Parts, parts_of


@dataclass(frozen=True)
class Ledger:
    """A row for each straight part of each input line, stroke by stroke.

    Lines that coincide within a layer each have a row. A part that is matched or doubled has no
    partner if it runs beside nothing, as a crossover or a sliver at a junction.
    """

    part: Array  #: ascending; the index into ``Parts``
    layer: Array
    line: Array  #: the id
    xy: Array  #: (n, 2, 2) along the stroke, which need not be the line's way
    status: Array  #: ``ALONE``, ``MATCHED`` or ``DOUBLED``
    gap: Array
    partner: Array  #: the first row of the other layer's part that faces this one's middle, or −1
    foot: Array  #: (n, 2) the point on that part


def ledger_of(
    reference: Segments, candidate: Segments, scale: float, progress: Progress = silent
) -> Ledger:
    """The account that ``compare`` draws up, without solving for the score."""
    network = build_network(reference, candidate, directed=False, progress=progress)
    problem = pose(network, scale, Orientation.ALIGNED, stage(progress, 0.2, 0.6))
    return tabulate(parts_of(draw_up(problem, scale, stage(progress, 0.6, 0.95))))


def tabulate(parts: Parts) -> Ledger:
    spans, partners = parts.account.spans, parts.account.partners
    every, span = np.arange(len(parts.span)), parts.span
    host = partners.span[span]
    same_way = plane.dot(spans.direction[span], spans.direction[host]) > 0
    ahead = (parts.marks[:-1] + parts.marks[1:]) / 2 - spans.middle_marks[span]
    mark = partners.mark[span] + np.where(same_way, ahead, -ahead)
    leg, mark = spans.strokes.leg_at(mark, spans.stroke[host])
    legs = spans.leg[span]
    own = np.searchsorted(legs, leg), np.searchsorted(legs, leg, side="right") - 1
    facing = np.clip(interval_at(parts.marks, mark), *own)
    foot = spans.strokes.locate(leg, mark)[0] + spans.strokes.problem.network.origin

    part, line = parts.sources(every)
    partner = np.where(host >= 0, np.searchsorted(part, facing), -1)
    return Ledger(
        part,
        parts.layer[part],
        line,
        parts.xy(every, every)[part],
        partners.status[span[part]],
        partners.gap[span[part]],
        partner[part],
        foot[part],
    )
