"""A stretch that the other layer follows up to a dead end is absent, whatever runs beside it."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .pairing import DOUBLED, MATCHED, Partners
from .spans import Spans
from .stretches import Stretches

#: A partner with at most this share of the stretch's own gap follows its own line.
_FOLLOWING = 0.4


def keep_breaks_open(spans: Spans, partners: Partners) -> None:
    stretches = Stretches.of(spans, partners.status != MATCHED)
    doubled = partners.status[stretches.span] == DOUBLED
    weight = spans.length[stretches.span] * doubled

    def mean_gap(span: Array) -> Array:
        total = stretches.total(weight * np.where(doubled, partners.gap[span], 0))
        return total / np.maximum(stretches.total(weight), 1e-300)

    close = _FOLLOWING * mean_gap(stretches.span)
    beside = np.stack([stretches.first - 1, (stretches.last + 1) % len(spans)], axis=1)
    goes_on, partner = stretches.neighbours(spans, partners.status) >= 0, partners.span[beside]
    followed = goes_on & (partner >= 0) & (partners.gap[beside] < close[:, None])
    stops = followed & _stops_at(
        spans, partner, np.stack([stretches.first, stretches.last], axis=1)
    )
    broken = stops.any(axis=1) & (followed | ~goes_on).all(axis=1)
    # A host that lies between two carriageways stands for both, even next to a break.
    partners.part(stretches.spans_of(broken & (mean_gap(partners.span[stretches.span]) < close)))


def _stops_at(spans: Spans, partner: Array, span: Array) -> Array:
    """Whether the end of ``partner`` that faces ``span`` is a dead end."""
    strokes, flat = spans.strokes, np.maximum(partner.ravel(), 0)
    ends = [strokes.locate(spans.leg[flat], spans.stations[flat + end])[0] for end in (0, 1)]
    away = [((end - spans.middle[span.ravel()]) ** 2).sum(axis=1) for end in ends]
    return (spans.degree[flat, (away[1] < away[0]).astype(np.intp)] == 1).reshape(span.shape)
