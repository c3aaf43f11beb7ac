"""Pairing a line that strays beyond reach with the other layer's route between the same places."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand, interval_at, sum_by
from ..geometry import plane
from .pairing import ALONE, Partners
from .rays import Walker
from .sizes import Sizes
from .spans import Spans
from .stretches import Stretches

#: All but this share of the route must be unpaired, and in plain sight. The mean cosine between
#: the two must be over it.
_BLOCKED = 0.25

Side = tuple[Array, Array, Array]  #: for spans in order: the stretch, the span, and the way along


def pair_strays(
    spans: Spans,
    partners: Partners,
    stretches: Stretches,
    pair: Array,
    blocks: Array,
    slack: Array,
    winding: Array,
    walker: Walker,
    sizes: Sizes,
) -> None:
    """``pair`` and ``blocks`` are the routes, which may start ``slack`` too early in all.

    A stretch may be ``winding`` times as long as its route.
    """
    low, high = np.searchsorted(spans.middle_stations, np.sort(blocks, axis=1)).T
    row, rank = expand(high - low)
    pair, way = pair[row], np.where(blocks[row, 1] > blocks[row, 0], 1, -1)
    span = np.where(way > 0, low[row] + rank, high[row] - 1 - rank)
    free = (partners.status[span] == ALONE) & (
        spans.as_directed(way, stretches.first[pair], span) > 0
    )
    whole, open_ = (sum_by(pair, spans.length[span] * x, len(slack)) for x in (1, free))
    fits = (open_ > 0) & (whole - open_ < _BLOCKED * whole + slack)
    fits &= stretches.length < winding * (open_ + slack)

    kept, own = free & fits[pair], fits[stretches.stretch]
    theirs = pair[kept], span[kept], way[kept]
    ours = stretches.stretch[own], stretches.span[own], np.ones(own.sum(), np.int8)
    back, forth = _in_proportion(spans, theirs, ours), _in_proportion(spans, ours, theirs)
    hidden = _hidden(spans, walker, ours[1], *forth[:2], sizes.lane)
    blocked, onward = (
        sum_by(ours[0], spans.length[ours[1]] * rate, len(slack)) / stretches.length
        for rate in (hidden, spans.cosine(ours[1], forth[0]) * forth[3])
    )
    clear = (blocked < _BLOCKED) & (onward > _BLOCKED)
    for (pair, span, _), columns in ((theirs, back), (ours, forth)):
        partners.join(span[clear[pair]], *(column[clear[pair]] for column in columns))
    partners.mark_doubled(spans, ours[1][clear[ours[0]]], sizes)


def _in_proportion(spans: Spans, ours: Side, theirs: Side) -> tuple[Array, Array, Array, Array]:
    """For ``Partners.join``: the place as far along their route as each of ours is along ours."""
    own, bounds = (
        np.append(0, np.cumsum(spans.length[span] / sum_by(pair, spans.length[span], 0)[pair]))
        for pair, span, _ in (ours, theirs)
    )
    at = interval_at(bounds, place := (own[:-1] + own[1:]) / 2)
    partner, way, share = theirs[1][at], theirs[2][at], (place - bounds[at]) / np.diff(bounds)[at]
    station = spans.middle_stations[partner] + way * (share - 0.5) * spans.length[partner]
    return partner, station, np.abs(spans.towards(ours[1], partner, station)), way * ours[2]


def _hidden(
    spans: Spans, walker: Walker, span: Array, partner: Array, station: Array, margin: float
) -> Array:
    """Whether a third line or an obstacle lies between each span and a place."""
    origin, across = plane.as_complex(spans.middle[span]), spans.towards(span, partner, station)
    heading, hidden = np.exp(1j * np.angle(across)), np.zeros(len(span), bool)
    for met in walker.walk(spans.piece[span], origin, heading, np.abs(across) - margin):
        leg = spans.strokes.piece_legs[:, met.piece].max(axis=0)
        known = (
            spans.stroke[np.stack([span[met.ray], partner[met.ray]])] == spans.strokes.stroke[leg]
        )
        hidden[met.ray[(leg < 0) | ~known.any(axis=0)]] = True
    return hidden
