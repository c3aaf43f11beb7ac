"""A road that forks off at a small angle is absent, though it begins like a second carriageway."""

from __future__ import annotations

import numpy as np

from .pairing import DOUBLED, Partners
from .runs import Runs
from .sizes import Sizes
from .spans import Spans

#: A line that leaves its host at this slope, about 6°, is not keeping beside it.
_LEAVING = 0.1
#: In grains: how far it must get. A carriageway that stops short of rejoining lies nearer.
_CLEAR = 0.8
#: A fork is a wedge: its tip has this share of its width at most, and it is this many widths long.
_TIP, _SLENDER = 1 / 3, 3
#: It widens steadily: its mean gap is within this share of its width of a straight wedge's.
_STEADY = 0.15


def part_forks(spans: Spans, partners: Partners, sizes: Sizes) -> None:
    """Leave alone the doubled runs that draw away from their host, up to a dead end."""
    runs = Runs.of(spans, partners.status == DOUBLED)
    gaps = partners.gap[np.stack([runs.first, runs.last], axis=1)]
    widest, narrowest = gaps.max(axis=1), gaps.min(axis=1)
    leaves = widest > np.maximum(_CLEAR * sizes.grain, narrowest + _LEAVING * runs.length)
    wedge = (narrowest < _TIP * widest) & (runs.length > _SLENDER * widest)
    mean = runs.total(spans.length[runs.span] * partners.gap[runs.span]) / runs.length
    wedge &= np.abs(mean - (widest + narrowest) / 2) < _STEADY * widest
    dead_end = (runs.end_degrees(spans) == 1) & (gaps == widest[:, None])
    partners.part(runs.spans_of(leaves & wedge & dead_end.any(axis=1)))
