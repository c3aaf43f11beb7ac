"""A road that forks off at a small angle is absent, though it begins like a second carriageway."""

from __future__ import annotations

import numpy as np

from .pairing import DOUBLED, Partners
from .sizes import Sizes
from .spans import Spans
from .stretches import Stretches

#: A line that leaves its host at this slope, about 6°, is not keeping beside it.
_LEAVING = 0.1
#: In grains: how far it must get. A carriageway that stops short of rejoining lies nearer.
_CLEAR = 0.8
#: A fork is a wedge: its tip has this share of its width at most, and it is this many widths long.
_TIP, _SLENDER = 1 / 3, 3
#: It widens steadily: its mean gap is within this share of its width of a straight wedge's.
_STEADY = 0.15


def part_forks(spans: Spans, partners: Partners, sizes: Sizes) -> None:
    """Leave alone the doubled stretches that draw away from their host, up to a dead end."""
    stretches = Stretches.of(spans, partners.status == DOUBLED)
    gaps = partners.gap[np.stack([stretches.first, stretches.last], axis=1)]
    widest, narrowest = gaps.max(axis=1), gaps.min(axis=1)
    leaves = widest > np.maximum(_CLEAR * sizes.grain, narrowest + _LEAVING * stretches.length)
    wedge = (narrowest < _TIP * widest) & (stretches.length > _SLENDER * widest)
    mean = (
        stretches.total(spans.length[stretches.span] * partners.gap[stretches.span])
        / stretches.length
    )
    wedge &= np.abs(mean - (widest + narrowest) / 2) < _STEADY * widest
    dead_end = (stretches.end_degrees(spans) == 1) & (gaps == widest[:, None])
    partners.part(stretches.spans_of(leaves & wedge & dead_end.any(axis=1)))
