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
from .other_layer import nearest_across
from .pairing import ALONE, DOUBLED, MATCHED, Partners
from .sections import travel
from .sizes import Sizes
from .spans import PARALLEL, Spans
from .stretches import Stretches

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
    """The other layer as seen from stretches: from each span, then ``(2, r)`` from their ends."""

    distance: Array
    span: Array
    end_legs: Array
    end_stations: Array
    end_gaps: Array


def settle_details(
    spans: Spans, partners: Partners, apart: Array, crowded: Array, sizes: Sizes
) -> None:
    """Settle what is left alone.

    ``apart`` marks the spans that keep beside another road, and ``crowded`` those that cannot see
    past their own layer's lines, as among GPS tracks.
    """
    stretches = Stretches.of(spans, partners.status == ALONE)
    near = _survey(spans, stretches, sizes)
    furthest = np.maximum(stretches.most(near.distance), near.end_gaps.max(axis=0))
    degrees, beside = stretches.end_degrees(spans), stretches.neighbours(spans, partners.status)

    radius = _junction_radius(partners, stretches, near, sizes)
    small = (stretches.length < _LONGEST * radius) & (furthest < radius)
    in_line = (beside == MATCHED).all(axis=1) & (degrees == 2).all(axis=1)
    alongside = stretches.total((spans.length * apart)[stretches.span])
    side_road = (alongside > _SHORTEST_ROAD * sizes.grain) & (
        alongside > _MOSTLY * stretches.length
    )
    asked = (small | in_line & (furthest < sizes.reach)) & ~side_road & (degrees > 1).all(axis=1)
    in_crowd = (stretches.total(crowded[stretches.span]) > 0) & (furthest < sizes.grain)
    detail = _bypassed(spans, stretches, near, asked & ~in_crowd, sizes)

    sliver = _slivers(spans, partners, stretches, sizes) & np.isfinite(furthest)
    for chosen, status in ((detail | in_crowd, DOUBLED), (detail & in_line | sliver, MATCHED)):
        partners.status[stretches.spans_of(chosen)] = status
        partners.gap[stretches.spans_of(chosen)] = near.distance[chosen[stretches.stretch]]
    short = Stretches.of(spans, partners.status == DOUBLED)
    _dissolve(spans, partners, short, short.length < _SHORTEST_DOUBLED * sizes.grain)


def _junction_radius(
    partners: Partners, stretches: Stretches, near: _Nearby, sizes: Sizes
) -> Array:
    """Where the other layer is itself far from its partners, the junction is larger."""
    paired = np.isfinite(near.distance) & (partners.span[near.span] >= 0)
    return sizes.grain + _SPREAD * stretches.most(np.where(paired, partners.gap[near.span], 0))


def _bypassed(
    spans: Spans, stretches: Stretches, near: _Nearby, asked: Array, sizes: Sizes
) -> Array:
    """Of the asked stretches, those whose ends the other layer joins about as directly."""
    limit = _DETOUR * (stretches.length + near.end_gaps.sum(axis=0)) + sizes.lane
    joined = np.zeros(len(asked), bool)
    ends = near.end_legs[:, asked], near.end_stations[:, asked]
    joined[asked] = Detours(spans.strokes).joined(*ends, limit[asked])
    return joined


def _survey(spans: Spans, stretches: Stretches, sizes: Sizes) -> _Nearby:
    strokes = spans.strokes
    ends = [
        strokes.locate(spans.leg[span], spans.stations[span + end])[0]
        for end, span in enumerate((stretches.first, stretches.last))
    ]
    points = np.concatenate([spans.middle[stretches.span], *ends])
    layer = spans.layer[np.concatenate([stretches.span, stretches.first, stretches.last])]
    leg, station, distance = nearest_across(strokes, points, layer, sizes)
    count = len(stretches.span)
    if strokes.problem.directed:
        distance[:count][_opposed(spans, stretches.span, leg[:count], station[:count])] = np.inf
    at_ends = (x[count:].reshape(2, -1) for x in (leg, station, distance))
    return _Nearby(distance[:count], spans.at(leg[:count], station[:count]), *at_ends)


def _opposed(spans: Spans, span: Array, leg: Array, station: Array) -> Array:
    """Whether the other layer runs the opposite way at these places."""
    problem, piece = spans.strokes.problem, spans.strokes.locate(leg, station)[1]
    line = plane.unit(plane.vectors(problem.pieces.points[problem.pieces.edges[piece]]))
    signs = np.sign(problem.layers[piece, 1 - spans.layer[span]]) * travel(spans, span)
    return plane.dot(line, spans.direction[span]) * signs < -PARALLEL


def _slivers(spans: Spans, partners: Partners, stretches: Stretches, sizes: Sizes) -> Array:
    """Overshoots and undershoots no longer than the layers' own disagreement makes them."""
    degrees, beside = stretches.end_degrees(spans), stretches.neighbours(spans, partners.status)
    neighbour = np.stack([stretches.first - 1, (stretches.last + 1) % len(spans)], axis=1)
    gap = np.where(beside > ALONE, partners.gap[neighbour], 0).max(axis=1)
    is_break = (beside > ALONE).all(axis=1) & (degrees == 2).all(axis=1)
    attached = ((beside > ALONE) | (degrees > 2)).any(axis=1)
    return attached & (stretches.length < np.where(is_break, sizes.hair, sizes.lane + gap))


def _dissolve(spans: Spans, partners: Partners, stretches: Stretches, chosen: Array) -> None:
    """Give stretches the status of the line that they continue: alone if it is, else matched."""
    alone = (stretches.neighbours(spans, partners.status) == ALONE).any(axis=1)
    partners.status[stretches.spans_of(chosen)] = MATCHED
    partners.part(stretches.spans_of(chosen & alone))
