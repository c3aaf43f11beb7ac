"""Breaks: the gaps of one layer that the other layer closes.

Right at a gap it is unclear which line is which, so each side is followed a little way to an
anchor: a spot whose counterpart in the other layer is beyond doubt. The gap is a break if the other
layer goes straight from one anchor to the other, and this layer goes a longer way or cannot.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, group_argmax
from ..errors import Progress, stage
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.graph import Graph, Spots
from ..geometry.shortest_routes import dots_within, routes, short_routes
from .naming import sides_of
from .near_misses import LEAST_DETOUR, NearMisses, suspects
from .snapping import SAME_WAY, snap

#: Anchors are sought this far from a gap by route, this far apart: lines that fork part slowly.
_ANCHOR_REACH, _ANCHOR_SPACING = 50.0, 6.0
#: An anchor's counterpart must snap back to within this of it.
_ROUND_TRIP = 2.0
#: With the next line this much further away, a counterpart is beyond doubt.
_CLEAR_LEAD = 4.0
#: With less, two lines may have been mistaken for each other, so only a loose end makes a break.
_LEAST_LEAD = 2.0
#: Noisy layers swap lines more easily: between these median offsets, both leads come to double.
_CALM, _NOISY = 0.7, 1.0
#: So many points of a layer give its median offset.
_PROBES = 2000
#: An anchor goes a metre further from the gap for this much more lead.
_LEAD_FOR_A_METRE = 0.05
#: The other layer's route may be this much longer than the way across the gap: a slip road that
#: stops short is much nearer to the road beside it than to its junction.
_SLACK = 20.0
#: Breaks within this of each other are one place.
_ONE_PLACE = 5.0
#: One repair mends a second gap whose two sides are within about this of its own, by route.
_ONE_REPAIR = 30.0
#: Each brings tens of dots to snap, so this bounds the memory.
_AT_ONCE = 3000


@dataclass(frozen=True)
class _Anchors:
    """A row for each spot. Where none was found, ``route`` is infinite and the rest is filler."""

    here: Spots
    there: Spots
    route: Array  #: from the spot
    lead: Array  #: by how much the counterpart beats the next line
    shared: Array  #: whether another line of this graph is under twice as far from the counterpart


def closed_gaps(
    graph: Graph, other: Graph, match_within: float, widest: float, area: Any, progress: Progress
) -> NearMisses:
    """Both sides of each gap at which only ``other`` is joined, one for each repair."""
    misses = suspects(graph, other, widest, stage(progress, 0, 0.2))
    if area is not None:
        misses = misses.take(~_at_outline(graph, misses, area))
    caution = _caution(graph, other, match_within)
    closed = np.zeros(len(misses), bool)
    for start in range(0, len(misses), _AT_ONCE):
        progress(0.2 + 0.6 * start / len(misses))
        batch = slice(start, start + _AT_ONCE)
        closed[batch] = _closed_by(other, graph, misses.take(batch), match_within, caution)
    return _distinct(graph, misses.take(closed), widest, stage(progress, 0.8, 1))


def find_breaks(
    graph: Graph, other: Graph, match_within: float, widest: float, area: Any, progress: Progress
) -> Features:
    """``closed_gaps`` as points with ``gap_m``, ``detour_m``, ``cut_off_m`` and ``sides``."""
    misses = closed_gaps(graph, other, match_within, widest, area, stage(progress, 0, 0.9))
    way_round = routes(graph, misses.near, misses.far, stage(progress, 0.9, 1))
    sides = (
        graph.component_lengths[graph.component[side.leg]] for side in (misses.near, misses.far)
    )
    fields = {
        "gap_m": misses.width,
        "detour_m": np.where(np.isinf(way_round), np.nan, way_round - misses.width),
        "cut_off_m": np.where(np.isinf(way_round), np.minimum(*sides), 0.0),
        "sides": sides_of(misses, graph, other, match_within),
    }
    return Features(shapely.points(misses.middles(graph)), fields)


def ranked(broken: Features, false_joins: Features) -> Features:
    """Both kinds in one table: first those that cut off the most line, then the longest detours."""
    both = Features.join([broken, false_joins])
    kind = np.repeat(["broken", "false_join"], [len(broken), len(false_joins)])
    order = np.lexsort((-np.nan_to_num(both["detour_m"]), -both["cut_off_m"]))
    fields = {
        "kind": kind[order],
        **{name: both[name][order] for name in ("gap_m", "detour_m", "cut_off_m")},
        "rank": np.arange(1, len(both) + 1),
        "review": np.full(len(both), ""),
        "label": both["label"][order],
    }
    return Features(both.geometries[order], fields)


def _at_outline(graph: Graph, misses: NearMisses, area: Any) -> Array:
    """Mask of the gaps with a side at the area's outline, beyond which the lines may well join."""
    edge = shapely.buffer(shapely.boundary(area), _ONE_PLACE, quad_segs=2)
    shapely.prepare(edge)
    near, far = (shapely.points(graph.locate(side)) for side in (misses.near, misses.far))
    return shapely.intersects(edge, near) | shapely.intersects(edge, far)


def _caution(graph: Graph, other: Graph, match_within: float) -> float:
    """How many times the usual lead a counterpart needs, given how far apart the layers lie."""
    dots = graph.dots(np.inf)
    dots = dots.take(slice(None, None, len(dots) // _PROBES or 1))
    apart = snap(graph, dots, other, match_within, same_way=True).distance
    return float(np.interp(np.median(apart), (_CALM, _NOISY), (1, 2))) if len(apart) else 1.0


def _closed_by(
    other: Graph, graph: Graph, misses: NearMisses, match_within: float, caution: float
) -> Array:
    loose = misses.at_loose_end(graph)  # Such an end shows which line is which, even in noise.
    clear = np.where(loose, 1, caution) * _CLEAR_LEAD
    near, far = (
        _anchors(graph, at, other, match_within, clear) for at in (misses.near, misses.far)
    )
    allowed = near.route + misses.width + far.route + _SLACK
    sure = loose | (np.minimum(near.lead, far.lead) >= caution * _LEAST_LEAD)
    # One centre line that stands for both sides of a street does not join them.
    parallel = np.abs(plane.dot(graph.headings(near.here), graph.headings(far.here))) >= SAME_WAY
    sure &= ~(parallel & (near.shared | far.shared))
    which = np.flatnonzero(np.isfinite(allowed) & sure)
    limit = allowed[which].max(initial=0)
    there = short_routes(other, near.there.take(which), far.there.take(which), limit)
    which, there = which[there <= allowed[which]], there[there <= allowed[which]]
    here = short_routes(graph, near.here.take(which), far.here.take(which), limit + LEAST_DETOUR)
    return np.bincount(which[here > there + LEAST_DETOUR], minlength=len(misses)) > 0


def _anchors(
    graph: Graph, spots: Spots, other: Graph, match_within: float, clear: Array
) -> _Anchors:
    """Near each spot, the dot that most clearly is the same line as its counterpart.

    Each must be the other's nearest, or two carriageways would be joined by one centre line.
    """
    spot, dots, route = dots_within(graph, spots, _ANCHOR_REACH, _ANCHOR_SPACING)
    out = snap(graph, dots, other, match_within, same_way=True)
    back = snap(other, out.spots, graph, match_within, same_way=True)
    dot = out.which[back.which]
    returned = back.spots.leg == dots.leg[dot]
    returned &= np.abs(back.spots.along - dots.along[dot]) <= _ROUND_TRIP
    lead = np.minimum(np.minimum(out.lead[back.which], back.lead), clear[spot[dot]])
    shared = back.lead < back.distance
    merit = lead - clear[spot[dot]] * shared - _LEAD_FOR_A_METRE * route[dot]
    best = group_argmax(spot[dot], np.where(returned, merit, -np.inf))
    best = best[returned[best]]
    dot, twins = dot[best], out.spots.take(back.which[best])

    def by_spot(values: Array, filler: float = 0) -> Array:
        column = np.full(len(spots), filler, values.dtype)
        column[spot[dot]] = values
        return column

    here, there = (Spots(by_spot(s.leg), by_spot(s.along)) for s in (dots.take(dot), twins))
    route = by_spot(route[dot], np.inf)
    return _Anchors(here, there, route, by_spot(lead[best]), by_spot(shared[best]))


def _distinct(graph: Graph, misses: NearMisses, widest: float, progress: Progress) -> NearMisses:
    """Drop each gap that closing a narrower one would mend, or that is in the same place."""
    # Lines that merely pass each other are a poorer place to mend than a loose end or a crossing.
    misses = misses.take(
        np.argsort(misses.width + _SLACK / 2 * misses.in_passing(graph), kind="stable")
    )
    middles = misses.middles(graph)
    limit = 2 * _ONE_REPAIR + _SLACK
    apart = min(widest + _ONE_REPAIR, limit / 2)
    pairs = plane.point_tree(middles).query_pairs(apart, output_type="ndarray")
    narrow, wide = misses.take(pairs[:, 0]), misses.take(pairs[:, 1])
    (near_near, near_far), (far_near, far_far) = (
        [short_routes(graph, a, b, limit, progress) for b in (wide.near, wide.far)]
        for a in (narrow.near, narrow.far)
    )
    mended = np.minimum(near_near + far_far, near_far + far_near) <= limit
    together = plane.norm(middles[pairs[:, 0]] - middles[pairs[:, 1]]) <= _ONE_PLACE
    return misses.take(np.bincount(pairs[mended | together, 1], minlength=len(misses)) == 0)
