"""Judging whole stretches of spans along a stroke, rather than each span alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, run_ends, run_starts
from .spans import Spans


@dataclass(frozen=True)
class Stretches:
    """The longest stretches of chosen spans that follow each other on a stroke."""

    span: Array  #: the chosen spans
    stretch: Array  #: the stretch of each
    first: Array  #: each stretch's first span
    last: Array
    length: Array

    @staticmethod
    def of(spans: Spans, chosen: Array, cuts: Array | None = None) -> Stretches:
        """``cuts`` marks further spans that start a stretch."""
        span = np.flatnonzero(chosen)
        starts = run_starts(spans.stroke[span], span - np.arange(len(span)))
        if cuts is not None:
            starts |= cuts[span]
        first, last = span[starts], span[run_ends(starts)]
        length = spans.stations[last + 1] - spans.stations[first]
        return Stretches(span, np.cumsum(starts) - 1, first, last, length)

    def total(self, values: Array) -> Array:
        """The sum over each stretch of values given for ``span``."""
        return np.bincount(self.stretch, values, len(self.first))

    def most(self, values: Array) -> Array:
        """The greatest on each stretch of values given for ``span``."""
        return np.maximum.reduceat(values, np.searchsorted(self.span, self.first))

    def spans_of(self, chosen_stretches: Array) -> Array:
        return self.span[chosen_stretches[self.stretch]]

    def neighbours(self, spans: Spans, status: Array) -> Array:
        """``(r, 2)`` the status before and after each stretch; −1 where its stroke ends."""
        beside = np.stack([self.first - 1, self.last + 1], axis=1)
        on_stroke = np.append(spans.stroke, -1)[beside] == spans.stroke[self.first, None]
        return np.where(on_stroke, np.append(status, -1)[beside], -1)

    def end_degrees(self, spans: Spans) -> Array:
        return np.stack([spans.degree[self.first, 0], spans.degree[self.last, 1]], axis=1)


def weigh(evidence: Array, switch: Array) -> Array:
    """Yes or no for each item in a row, following the evidence best, less a cost for each switch.

    ``switch[i]`` is the cost of changing the answer just before item i: 0 where a row starts.
    """
    # Items that agree, with one cost before and after each, get one answer.
    starts = run_starts(np.sign(evidence), switch, np.roll(switch, -1))
    group = np.cumsum(starts) - 1
    evidence, switch = np.bincount(group, evidence), switch[starts]
    before = _carried(evidence, switch)
    after = _carried(evidence[::-1], np.roll(switch, -1)[::-1])[::-1]
    return (before + after - evidence > 0)[group]


def _carried(evidence: Array, switch: Array) -> Array:
    """m[i] = clip(m[i − 1], ±switch[i]) + evidence[i].

    Such steps compose into one of the same form, so doubling does a row in log₂ of its length.
    """
    shift, low, high = evidence.copy(), evidence - switch, evidence + switch
    open_, stride = np.flatnonzero(low < high), 1
    while len(open_):
        earlier, bounds = open_ - stride, (low[open_], high[open_])
        low[open_] = np.clip(low[earlier] + shift[open_], *bounds)
        high[open_] = np.clip(high[earlier] + shift[open_], *bounds)
        shift[open_] += shift[earlier]
        open_, stride = open_[low[open_] < high[open_]], 2 * stride
    return low
