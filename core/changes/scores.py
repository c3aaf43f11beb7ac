"""The account added up for each input line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, sum_by
from ..geometry.clipping import box_shares
from .account import Account
from .pairing import ALONE, MATCHED


@dataclass(frozen=True)
class LineScores:
    """How well each input line is matched. Lines with no length to measure are absent."""

    ids: Array
    length: Array
    matched_length: Array
    offset_sum: Array  #: the gap, integrated over the matched length
    covered_length: Array

    @property
    def matched(self) -> Array:
        """The share of each line that has a partner of its own, 0 to 1."""
        return np.minimum(self.matched_length / self.length, 1)

    @property
    def covered(self) -> Array:
        """The share of each line that is matched or doubled."""
        return np.minimum(self.covered_length / self.length, 1)

    @property
    def offset(self) -> Array:
        """The mean gap where matched; NaN for a line with no match."""
        return self.offset_sum / np.where(self.matched_length > 0, self.matched_length, np.nan)

    @staticmethod
    def join(parts: Sequence[LineScores]) -> LineScores:
        return LineScores.total(*map(np.concatenate, zip(*(vars(x).values() for x in parts))))

    @staticmethod
    def total(ids: Array, *values: Array) -> LineScores:
        """Add up rows of the other fields' values by id."""
        kept = values[0] > 0
        ids, line = np.unique(ids[kept], return_inverse=True)
        return LineScores(ids, *(sum_by(line, value[kept], len(ids)) for value in values))


class Measures:
    """One layer's atoms, whole or inside a box (x0, y0, x1, y1)."""

    def __init__(self, account: Account, layer: int, box: Any = None) -> None:
        spans, atoms, partners = account.spans, account.atoms, account.partners
        self._problem, self._layer = spans.strokes.problem, layer
        atom = np.flatnonzero(atoms.layer == layer)
        span, self._noded = atoms.span[atom], atoms.noded[atom]
        self._lengths = np.diff(atoms.stations)[atom]
        if box is not None:
            enter, leave = box_shares(atoms.xy(atom, atom), box)
            self._lengths = self._lengths * (leave - enter)
        # As digitized, lines that coincide add up, and one line matches only one of them.
        copies = np.abs(self._problem.layers[spans.piece, spans.layer])
        share = np.minimum(np.where(partners.span < 0, 1, copies[partners.span] / copies), 1)
        matched = (partners.status == MATCHED) * share
        offset = matched * np.where(matched > 0, partners.gap, 0)
        self._rates = matched[span], offset[span], partners.status[span] != ALONE
        self.length = float((self._lengths * copies[span]).sum())
        self.matched_length = float((self._lengths * copies[span] * matched[span]).sum())

    def line_scores(self) -> LineScores:
        network = self._problem.network
        sources, count = network.sources[self._layer], len(network.noded_stations)
        on_edges = (sum_by(self._noded, self._lengths * rate, count) for rate in (1, *self._rates))
        return LineScores.total(sources.ids, *(value[sources.noded] for value in on_edges))
