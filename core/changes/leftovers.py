"""Unpaired stretches whose ends the other layer joins about as directly: one line, drawn two ways.

If that route is unpaired too, and nothing lies between, the line has strayed and the two are
partners. If the route is taken, a short stretch near it is a detail of a junction: a slip road, a
crossover or the outside of a corner. Across a break or an absent link there is no such route.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, sum_by
from .detours import DETOUR, find_routes
from .other_layer import OtherLayer
from .pairing import ALONE, DOUBLED, MATCHED, Partners
from .rays import Walker
from .sizes import Sizes
from .spans import PARALLEL, Spans
from .strays import pair_strays
from .stretches import Stretches

#: In radii of its junction: the longest detail.
_LONGEST = 8
#: A stretch is a road in its own right if it keeps beside another for this share of its length.
_MOSTLY = 1 / 3


def join_crowds(
    spans: Spans, partners: Partners, crowd: Array, other: OtherLayer, sizes: Sizes
) -> None:
    """In a crowd no partner lasts. Near the other layer, a stretch in one takes its status."""
    stretches = Stretches.of(spans, partners.status == ALONE)
    first = np.searchsorted(stretches.span, stretches.first)
    status = np.maximum.reduceat(crowd[stretches.span], first)
    span, status = stretches.spans_of(status > 0), status[stretches.stretch]
    lookouts, row = np.unique(spans.lookout[span], return_inverse=True)
    gap = other.nearest(spans.middle[lookouts], spans.layer[lookouts], sizes.grain)[2][row]
    near = np.isfinite(gap)
    partners.status[span[near]], partners.gap[span[near]] = status[status > 0][near], gap[near]


def pair_overshoots(spans: Spans, partners: Partners, sizes: Sizes) -> None:
    """A line that passes its partner's end no further than the layers disagree is no change."""
    stretches = Stretches.of(spans, partners.status == ALONE)
    status = stretches.neighbours(spans, partners.status)
    gap = np.where(status > ALONE, stretches.neighbours(spans, partners.gap), 0).max(axis=1)
    is_break = ((status > ALONE) & (stretches.end_degrees(spans) == 2)).all(axis=1)
    is_break &= spans.cosine(stretches.first - 1, (stretches.last + 1) % len(spans)) > PARALLEL
    short = stretches.length < np.where(is_break, sizes.hair, sizes.slack + gap)
    short = (short & (status > ALONE).any(axis=1))[stretches.stretch]
    span, row = stretches.span[short], stretches.stretch[short]
    partners.status[span], partners.gap[span] = status.max(axis=1)[row], gap[row]


def settle_leftovers(
    spans: Spans,
    partners: Partners,
    apart: Array,
    cancelled: Array,
    other: OtherLayer,
    walker: Walker,
    sizes: Sizes,
) -> None:
    """``apart`` marks the spans that keep beside a paired line of the other layer, and
    ``cancelled`` those that the optimum cancels.
    """

    def across(span: Array, end: Array | int, reach: float) -> tuple[Array, Array, Array]:
        points = spans.strokes.point_at(spans.stations[span + end], spans.stroke[span])
        return other.nearest(points, spans.layer[span], reach)

    # A junction that lies on the other layer is a paired place.
    meets = (partners.status == ALONE) & (spans.degree[:, 0] > 2)
    meets[meets] = np.isfinite(across(np.flatnonzero(meets), 0, sizes.lane)[2])
    stretches = Stretches.of(spans, partners.status == ALONE, meets)
    partner = stretches.neighbours(spans, partners.span)
    legs, tips = spans.leg[partner], np.stack([stretches.first, stretches.last], axis=1)
    stations, gaps = (stretches.neighbours(spans, x) for x in (partners.station, partners.gap))
    loose = np.nonzero(partner < 0)
    legs[loose], stations[loose], gaps[loose] = across(tips[loose], loose[1], sizes.reach)

    row = np.flatnonzero(np.isfinite(gaps).all(axis=1))
    limit = DETOUR * (stretches.length + gaps.sum(axis=1)) + sizes.step
    pair, blocks = find_routes(spans.strokes, legs[row].T, stations[row].T, limit[row])
    pair, degrees = row[pair], stretches.end_degrees(spans)
    held = partners.status[spans.at(legs.ravel(), stations.ravel())].reshape(-1, 2) != ALONE
    held = (held | (partner >= 0) | (gaps < sizes.grain)).all(axis=1)
    # Whole lines that cancel need no paired place to start from, and may wind as they like.
    swept = stretches.total((spans.length * cancelled)[stretches.span]) > stretches.length / 2
    swept &= (degrees == 1).all(axis=1)
    held, winding = (held | swept)[pair], np.where(swept, np.inf, DETOUR)
    slack = gaps.sum(axis=1) + 2 * sizes.step
    in_line = (stretches.neighbours(spans, partners.status) == MATCHED) & (degrees == 2)
    pair_strays(spans, partners, stretches, pair[held], blocks[held], slack, winding, walker, sizes)

    # Where the layers lie far apart, the junction is larger.
    radius = sizes.grain + np.minimum(gaps.max(axis=1), sizes.grain)
    alongside = stretches.total((spans.length * apart)[stretches.span])
    small = (np.bincount(pair, minlength=len(gaps)) > 0) & (degrees > 1).all(axis=1)
    small &= stretches.length < _LONGEST * radius
    small &= alongside < np.maximum(sizes.grain, _MOSTLY * stretches.length)
    small |= (degrees > 2).any(axis=1) & (stretches.length < sizes.slack)
    asked = small[stretches.stretch] & (partners.status[stretches.span] == ALONE)
    span, row = stretches.span[asked], stretches.stretch[asked]
    leg, station, gap = other.nearest(spans.middle[span], spans.layer[span], 2 * sizes.grain)
    near = spans.at(leg, station)
    opposed = spans.as_directed(spans.cosine(span, near), span, near) < -PARALLEL
    kept = sum_by(row, (gap > radius[row]) | opposed, len(gaps))[row] == 0
    partners.status[span[kept]] = np.where(in_line[row[kept]].all(axis=1), MATCHED, DOUBLED)
    partners.gap[span[kept]] = gap[kept]


def dissolve_slivers(spans: Spans, partners: Partners, crowded: Array, sizes: Sizes) -> None:
    """One doubled span takes the status of the line that it continues: alone, or else matched."""
    stretches = Stretches.of(spans, partners.status == DOUBLED)
    short = (stretches.length < sizes.step + sizes.hair) & ~crowded[stretches.first]
    alone = (stretches.neighbours(spans, partners.status) == ALONE).any(axis=1)
    partners.status[stretches.spans_of(short)] = MATCHED
    partners.part(stretches.spans_of(short & alone))
