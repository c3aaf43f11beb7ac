"""One shift between the whole layers. What it lays on the other layer has its partner there."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import plane
from .other_layer import OtherLayer
from .pairing import DOUBLED, MATCHED, Partners
from .sizes import SAMPLE, Sizes
from .spans import PARALLEL, Spans, directions

#: The shift is fitted this many times, each time to the better part of the pairs.
_ROUNDS = 4
#: It must lay half of all line on its partner, to within a hair and to this share of itself.
_EXACT = 0.1


def follow_drift(spans: Spans, partners: Partners, other: OtherLayer, sizes: Sizes) -> None:
    if (found := _fit(spans, partners, sizes)) is None:
        return
    (shift, tolerance), strokes = found, spans.strokes
    there, size = spans.middle + (1 - 2 * spans.layer)[:, None] * shift, plane.norm(shift)
    leg, station, miss = other.nearest(there, spans.layer, tolerance)
    stroke, partner = strokes.stroke[leg], spans.at(leg, station)
    cosine = plane.dot(spans.direction, directions(strokes, station, stroke, sizes.step))
    fits = np.isfinite(miss) & (
        spans.as_directed(cosine, np.arange(len(spans)), partner) > PARALLEL
    )
    # Near the end of a line that this one passes, the shift would close a break.
    ours = strokes.room(spans.middle_stations, spans.stroke).min(axis=1)
    fits &= strokes.room(station, stroke).min(axis=1) > np.minimum(size, ours - tolerance)
    # A line keeps a partner that the shift does not account for.
    keeps = (partners.status == MATCHED) & np.isinf(miss)[partners.span]
    fits &= ~keeps & ~keeps[partner]
    gap = np.abs(plane.cross(spans.direction[fits], shift))
    partners.join(fits, partner[fits], station[fits], gap, np.sign(cosine[fits]))
    left = np.isinf(miss) & (ours > size) & (partners.span >= 0)
    partners.mark_doubled(spans, np.flatnonzero(left), sizes)


def _fit(spans: Spans, partners: Partners, sizes: Sizes) -> tuple[Array, float] | None:
    """The shift from the reference to the candidate, and how exact it is."""
    host = np.bincount(partners.span[partners.status == DOUBLED], minlength=len(spans)) > 0
    span = np.flatnonzero((partners.status == MATCHED) & ~host & ~host[partners.span])
    if not len(span := span[:: (stride := len(span) // SAMPLE + 1)]):
        return None
    across = plane.as_points(spans.towards(span, partners.span[span], partners.station[span]))
    normal, good = spans.direction[span, ::-1] * (-1, 1), spans.length[span]
    gap = plane.dot(normal, across) * (1 - 2 * spans.layer[span])
    for _ in range(_ROUNDS):
        # Along parallel lines no shift shows, and none is assumed.
        shift = np.linalg.lstsq(normal.T * good @ normal, normal.T * good @ gap, _EXACT**3)[0]
        miss, tolerance = np.abs(normal @ shift - gap), min(_EXACT * np.hypot(*shift), sizes.hair)
        good = spans.length[span] * (miss <= 2 * np.median(miss) + tolerance)
    exact = stride * spans.length[span] @ (miss < tolerance) > spans.length.sum() / 2
    return (shift, tolerance) if exact and sizes.hair < plane.norm(shift) < sizes.reach else None
