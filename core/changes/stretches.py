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

    def spans_of(self, chosen_stretches: Array) -> Array:
        return self.span[chosen_stretches[self.stretch]]

    def neighbours(self, spans: Spans, values: Array) -> Array:
        """``(r, 2)`` the spans' values before and after each stretch; −1 where its stroke ends."""
        beside = np.stack([self.first - 1, self.last + 1], axis=1)
        on_stroke = np.append(spans.stroke, -1)[beside] == spans.stroke[self.first, None]
        return np.where(on_stroke, values[beside % len(spans)], -1)

    def end_degrees(self, spans: Spans) -> Array:
        return np.stack([spans.degree[self.first, 0], spans.degree[self.last, 1]], axis=1)
