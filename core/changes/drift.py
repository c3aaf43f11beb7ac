"""One shift between the whole layers. What it lays on the other layer has its partner there."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import plane
from .other_layer import OtherLayer
from .pairing import DOUBLED, MATCHED, Partners
from .sizes import Sizes
from .spans import PARALLEL, Spans, directions

#: The shift is fitted to about this many pairs, this many times, each time to the better part.
_PAIRS, _ROUNDS = 2000, 4
#: It must leave three pairs in four within this share of itself.
_EXACT = 0.1


def follow_drift(spans: Spans, partners: Partners, other: OtherLayer, sizes: Sizes) -> None:
    shift = _fit(spans, partners)
    size, strokes = float(plane.norm(shift)), spans.strokes
    if size < sizes.hair:
        return
    there = spans.middle + (1 - 2 * spans.layer)[:, None] * shift
    leg, station, miss = other.nearest(there, spans.layer, _EXACT * size)
    stroke, partner = strokes.stroke[leg], spans.at(leg, station)
    cosine = plane.dot(spans.direction, directions(strokes, station, stroke, sizes.step))
    # Near the end of a line that this one passes, the shift would close a break.
    theirs, ours = strokes.room(station, stroke), strokes.room(spans.middle_stations, spans.stroke)
    clear = theirs.min(axis=1) > np.minimum(size, ours.min(axis=1) - _EXACT * size)
    agree = spans.as_directed(cosine, np.arange(len(spans)), partner) > PARALLEL
    span = np.flatnonzero(np.isfinite(miss) & clear & agree)
    gap = np.abs(plane.cross(spans.direction[span], shift))
    partners.join(span, partner[span], station[span], gap, np.sign(cosine[span]))
    left = ~np.isfinite(miss) & (ours.min(axis=1) > size) & (partners.span >= 0)
    partners.mark_doubled(spans, np.flatnonzero(left), sizes)


def _fit(spans: Spans, partners: Partners) -> Array:
    """From the reference to the candidate, or zero."""
    host = np.bincount(partners.span[partners.status == DOUBLED], minlength=len(spans)) > 0
    span = np.flatnonzero(
        (partners.status == MATCHED) & (partners.span >= 0) & ~host & ~host[partners.span]
    )
    span = span[:: len(span) // _PAIRS + 1]
    across = plane.as_points(spans.towards(span, partners.span[span], partners.station[span]))
    normal = spans.direction[span, ::-1] * (-1, 1)
    gap = plane.dot(normal, across) * (1 - 2 * spans.layer[span])
    weight = spans.length[span]
    shift, good = np.zeros(2), weight
    for _ in range(_ROUNDS):
        # Along parallel lines no shift shows, and none is assumed.
        shift = np.linalg.lstsq(normal.T * good @ normal, normal.T * good @ gap, _EXACT**3)[0]
        miss = np.abs(normal @ shift - gap)
        good = weight * (
            miss <= 2 * np.median(miss if len(miss) else 0) + _EXACT * plane.norm(shift)
        )
    return shift * (weight @ (miss < _EXACT * plane.norm(shift)) > 0.75 * weight.sum())
