"""Short stretches with nothing beside them that are no change: one junction, drawn two ways.

A slip road, a crossover, a roundabout's ring or the outside of a corner stays near the other layer,
and that layer joins its two ends about as directly. Across a break or an absent link, it does not.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry import plane
from .detours import Detours
from .nearest import nearest_across
from .pairing import ALONE, DOUBLED, MATCHED, Partners
from .runs import Runs
from .sections import travel
from .sizes import Sizes
from .spans import PARALLEL, Spans

#: In radii of its junction: the longest detail.
_LONGEST = 8
#: That radius is a grain, and this many times the gap between the partners nearby.
_SPREAD = 3
#: A stretch is a road in its own right if it keeps beside another for this many grains and share.
_SHORTEST_ROAD, _MOSTLY = 1, 0.45
#: A route this much longer still does the same job: half a ring over its diameter, and a little.
_DETOUR = 1.65
#: In grains. Doubled line shorter than this is a sliver of the line that it continues: just over
#: the longest span, so that one span is a sliver whatever the line's length.
_SHORTEST_DOUBLED = 0.501


@dataclass(frozen=True)
class _Nearby:
    """The other layer as seen from some runs: from each span, then ``(2, r)`` from their ends."""

    distance: Array
    span: Array
    end_legs: Array
    end_marks: Array
    end_gaps: Array


def settle_details(
    spans: Spans, partners: Partners, apart: Array, crowded: Array, sizes: Sizes
) -> None:
    """Settle what is left alone.

    ``apart`` marks the spans that keep beside another road, and ``crowded`` those that cannot see
    past their own layer's lines, as among GPS tracks.
    """
    runs = Runs.of(spans, partners.status == ALONE)
    near = _survey(spans, runs, sizes)
    furthest = np.maximum(runs.most(near.distance), near.end_gaps.max(axis=0))
    degrees, beside = runs.end_degrees(spans), runs.neighbours(spans, partners.status)

    radius = _junction_radius(partners, runs, near, sizes)
    small = (runs.length < _LONGEST * radius) & (furthest < radius)
    in_line = (beside == MATCHED).all(axis=1) & (degrees == 2).all(axis=1)
    alongside = runs.total((spans.length * apart)[runs.span])
    side_road = (alongside > _SHORTEST_ROAD * sizes.grain) & (alongside > _MOSTLY * runs.length)
    asked = (small | in_line & (furthest < sizes.reach)) & ~side_road & (degrees > 1).all(axis=1)
    in_crowd = (runs.total(crowded[runs.span]) > 0) & (furthest < sizes.grain)
    detail = _bypassed(spans, runs, near, asked & ~in_crowd, sizes)

    sliver = _slivers(spans, partners, runs, sizes) & np.isfinite(furthest)
    for chosen, status in ((detail | in_crowd, DOUBLED), (detail & in_line | sliver, MATCHED)):
        partners.status[runs.spans_of(chosen)] = status
        partners.gap[runs.spans_of(chosen)] = near.distance[chosen[runs.run]]
    short = Runs.of(spans, partners.status == DOUBLED)
    _dissolve(spans, partners, short, short.length < _SHORTEST_DOUBLED * sizes.grain)


def _junction_radius(partners: Partners, runs: Runs, near: _Nearby, sizes: Sizes) -> Array:
    """Where the other layer is itself far from its partners, the junction is larger."""
    paired = np.isfinite(near.distance) & (partners.span[near.span] >= 0)
    return sizes.grain + _SPREAD * runs.most(np.where(paired, partners.gap[near.span], 0))


def _bypassed(spans: Spans, runs: Runs, near: _Nearby, asked: Array, sizes: Sizes) -> Array:
    """Of the asked runs, those whose ends the other layer joins about as directly."""
    limit = _DETOUR * (runs.length + near.end_gaps.sum(axis=0)) + sizes.lane
    joined = np.zeros(len(asked), bool)
    ends = near.end_legs[:, asked], near.end_marks[:, asked]
    joined[asked] = Detours(spans.strokes).joined(*ends, limit[asked])
    return joined


def _survey(spans: Spans, runs: Runs, sizes: Sizes) -> _Nearby:
    strokes = spans.strokes
    ends = [
        strokes.locate(spans.leg[span], spans.marks[span + end])[0]
        for end, span in enumerate((runs.first, runs.last))
    ]
    points = np.concatenate([spans.middle[runs.span], *ends])
    layer = spans.layer[np.concatenate([runs.span, runs.first, runs.last])]
    leg, mark, distance = nearest_across(strokes, points, layer, sizes)
    count = len(runs.span)
    if strokes.problem.directed:
        distance[:count][_opposed(spans, runs.span, leg[:count], mark[:count])] = np.inf
    at_ends = (x[count:].reshape(2, -1) for x in (leg, mark, distance))
    return _Nearby(distance[:count], spans.at(leg[:count], mark[:count]), *at_ends)


def _opposed(spans: Spans, span: Array, leg: Array, mark: Array) -> Array:
    """Whether the other layer runs the opposite way at these places."""
    problem, piece = spans.strokes.problem, spans.strokes.locate(leg, mark)[1]
    line = plane.unit(plane.vectors(problem.pieces.points[problem.pieces.edges[piece]]))
    signs = np.sign(problem.layers[piece, 1 - spans.layer[span]]) * travel(spans, span)
    return plane.dot(line, spans.direction[span]) * signs < -PARALLEL


def _slivers(spans: Spans, partners: Partners, runs: Runs, sizes: Sizes) -> Array:
    """Overshoots and undershoots no longer than the layers' own disagreement makes them."""
    degrees, beside = runs.end_degrees(spans), runs.neighbours(spans, partners.status)
    neighbour = np.stack([runs.first - 1, (runs.last + 1) % len(spans)], axis=1)
    gap = np.where(beside > ALONE, partners.gap[neighbour], 0).max(axis=1)
    is_break = (beside > ALONE).all(axis=1) & (degrees == 2).all(axis=1)
    attached = ((beside > ALONE) | (degrees > 2)).any(axis=1)
    return attached & (runs.length < np.where(is_break, sizes.hair, sizes.lane + gap))


def _dissolve(spans: Spans, partners: Partners, runs: Runs, chosen: Array) -> None:
    """Give runs the status of the line that they continue: alone if it is, else matched."""
    alone = (runs.neighbours(spans, partners.status) == ALONE).any(axis=1)
    partners.status[runs.spans_of(chosen)] = MATCHED
    partners.part(runs.spans_of(chosen & alone))
