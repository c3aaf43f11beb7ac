"""Whether a larger scale would pair much of what is unpaired, and which."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Columns, sum_by
from .pairing import ALONE, Partners
from .sections import Looker
from .sizes import SAMPLE
from .spans import Spans

#: The scales that may be suggested, as multiples of the present one.
_FACTORS = np.array([2, 4, 10, 20, 40])
#: This share of a layer's unpaired line must have one, which chance does not give it; the
#: unpaired line counts as this share of all at least. This share of the gaps may exceed the scale.
_MUCH = 1 / 3


@dataclass(frozen=True)
class FarPartners(Columns):
    """A sample of the unpaired spans."""

    middle: Array  #: in the input's coordinates
    layer: Array
    length: Array  #: that it stands for
    gap: Array  #: to an unpaired line of the other layer that is plainly its nearest, or infinity

    def suggested_scale(self, scale: float, lengths: list[float]) -> float | None:
        """``lengths`` are the layers' whole ones."""
        found = np.isfinite(self.gap)
        unpaired, paired = (sum_by(self.layer, self.length * x, 2) for x in (1, found))
        layer = int(unpaired.argmin())
        if paired[layer] <= _MUCH * max(unpaired[layer], _MUCH * lengths[layer]):
            return None
        enough = [self.length @ (self.gap <= scale * factor) for factor in _FACTORS[:-1]]
        return float(scale * _FACTORS[np.searchsorted(enough, (1 - _MUCH) * paired.sum())])


def far_partners(spans: Spans, partners: Partners, looker: Looker, scale: float) -> FarPartners:
    alone = np.flatnonzero(partners.status == ALONE)
    stride = np.bincount(spans.layer[alone], minlength=2)[spans.layer[alone]] // SAMPLE + 1
    chosen = np.arange(len(alone)) % stride == 0
    span, view = alone[chosen], 2 * scale * _FACTORS[-1]
    unpaired, whole = (sum_by(spans.layer[x], spans.length[x], 2) for x in (alone, slice(None)))
    seen = looker.look(span if (unpaired > _MUCH**2 * whole).any() else span[:0], view)
    seen = seen.take(seen.plain(spans))
    # Lines pair only if they are long beside their gap.
    whole = np.diff(spans.strokes.limits)[spans.stroke[seen.seeker], 0]
    seen = seen.take(
        (partners.status[seen.span] == ALONE) & (np.abs(seen.offset) < np.minimum(view, whole) / 3)
    )
    gap = np.full(len(span), np.inf)
    gap[np.searchsorted(span, seen.seeker)] = np.abs(seen.offset)
    middle = spans.middle[span] + spans.strokes.problem.network.origin
    return FarPartners(middle, spans.layer[span], spans.length[span] * stride[chosen], gap)
