"""The little of an account that the residual needs: where a line has no partner of its own."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..meshing.network import interval_within
from .account import Account
from .pairing import MATCHED
from .runs import Runs
from .strokes import Strokes


@dataclass(frozen=True)
class Unmatched:
    strokes: Strokes
    marks: Array  #: as in ``Spans``
    firsts: Array  #: likewise
    mask: Array  #: of the spans
    in_break: Array  #: those of them that lie between matched line

    @staticmethod
    def of(account: Account) -> Unmatched:
        spans, status = account.spans, account.partners.status
        runs, in_break = Runs.of(spans, status != MATCHED), np.zeros(len(spans), bool)
        in_break[runs.spans_of((runs.neighbours(spans, status) == MATCHED).all(axis=1))] = True
        strokes = replace(spans.strokes)  # Without what it has cached.
        return Unmatched(strokes, spans.marks, spans.firsts, status != MATCHED, in_break)

    def at(self, layer: int, piece: Array, point: Array) -> tuple[Array, Array]:
        """Both masks, for points on a layer's pieces."""
        leg = self.strokes.piece_legs[layer, piece]
        first, last = self.firsts.take(leg), self.firsts.take(leg + 1) - 1
        span = interval_within(self.marks, self.strokes.mark_at(leg, piece, point), first, last)
        return self.mask[span], self.in_break[span]
