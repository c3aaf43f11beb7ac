"""The place on the other layer that each span of the account faces.

The account asks whether a line is there at all. To say which line it is, two more steps help.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..changes.account import Account
from ..changes.other_layer import nearest_across
from ..changes.pairing import ALONE, DOUBLED
from ..changes.spans import PARALLEL, directions
from ..geometry import plane

#: A partner beyond the scale gives way to a line on the other side that is this many times nearer.
_MUCH_NEARER = 1.5


@dataclass(frozen=True)
class Facing:
    """A row for each span."""

    station: Array
    stroke: Array
    way: Array  #: 1 where the strokes run the same way, −1 if not, and 0 where a span faces nothing


def facing_places(account: Account) -> Facing:
    """Revises the account where a pair across a wide gap passes over a likelier partner."""
    spans, partners, strokes = account.spans, account.partners, account.spans.strokes
    way = np.sign(plane.dot(spans.direction, spans.direction[partners.span]))
    twins = np.flatnonzero(spans.shared)
    way[twins] = strokes.way[spans.leg[twins]] * strokes.way[strokes.twin[spans.leg[twins]]]
    way[(partners.span < 0) | (partners.status == ALONE)] = 0
    facing = Facing(partners.stations(spans), spans.stroke[partners.span], way)

    # The account names no partner for a slip road or a ring. It is the nearest line, if alongside.
    detail = (partners.span < 0) & (partners.status == DOUBLED)
    wide = (way != 0) & (partners.gap > account.sizes.reach / 2)
    span = np.flatnonzero(detail | wide)
    nearest, gap = _nearest_alongside(account, span)
    towards = (
        strokes.point_at(f.station[rows], f.stroke[rows]) - spans.middle[span]
        for f, rows in ((facing, span), (nearest, slice(None)))
    )
    likelier = wide[span] & (plane.dot(*towards) < 0) & (gap * _MUCH_NEARER < partners.gap[span])

    jilted = np.flatnonzero(wide & np.isin(partners.span, span[likelier]))
    partners.part(jilted)
    way[jilted] = 0
    chosen = likelier | (detail[span] & np.isfinite(gap))
    span = span[chosen]
    facing.station[span], facing.stroke[span] = nearest.station[chosen], nearest.stroke[chosen]
    way[span], partners.gap[span], partners.status[span] = nearest.way[chosen], gap[chosen], DOUBLED
    return facing


def _nearest_alongside(account: Account, span: Array) -> tuple[Facing, Array]:
    """The nearest place on the other layer, and how far it is: infinity unless it is parallel."""
    spans, strokes, sizes = account.spans, account.spans.strokes, account.sizes
    leg, station, gap = nearest_across(strokes, spans.middle[span], spans.layer[span], sizes)
    stroke = strokes.stroke[leg]
    cosine = plane.dot(spans.direction[span], directions(strokes, station, stroke, sizes.step))
    return Facing(station, stroke, np.sign(cosine)), np.where(
        np.abs(cosine) > PARALLEL, gap, np.inf
    )
