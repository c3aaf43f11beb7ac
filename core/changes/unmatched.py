"""The little of an account that the residual needs: where a line has no partner of its own."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from .account import Account
from .pairing import MATCHED
from .spans import span_at
from .stretches import Stretches
from .strokes import Strokes


@dataclass(frozen=True)
class Unmatched:
    strokes: Strokes
    stations: Array  #: as in ``Spans``
    firsts: Array  #: likewise
    mask: Array  #: of the spans
    in_break: Array  #: those of them that lie between matched line

    @staticmethod
    def of(account: Account) -> Unmatched:
        spans, status = account.spans, account.partners.status
        stretches, in_break = Stretches.of(spans, status != MATCHED), np.zeros(len(spans), bool)
        in_break[
            stretches.spans_of((stretches.neighbours(spans, status) == MATCHED).all(axis=1))
        ] = True
        strokes = replace(spans.strokes)  # Without what it has cached.
        return Unmatched(strokes, spans.stations, spans.firsts, status != MATCHED, in_break)

    def at(self, layer: int, piece: Array, point: Array) -> tuple[Array, Array]:
        """Both masks, for points on a layer's pieces."""
        leg = self.strokes.piece_legs[layer, piece]
        span = span_at(self.stations, self.firsts, leg, self.strokes.station_at(leg, piece, point))
        return self.mask[span], self.in_break[span]
