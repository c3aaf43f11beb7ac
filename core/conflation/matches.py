"""Pairs of spans joined into matches: stretches along which two features are partners."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Array, Columns, run_starts, sum_by
from ..changes.sizes import Sizes
from ..geometry import plane
from ..geometry.segments import CANDIDATE, REFERENCE
from .intervals import Cover, own_lengths, sizes_of
from .ruler import Ruler
from .span_pairs import SpanPairs


@dataclass(frozen=True)
class Matches(Columns):
    """A row for each match."""

    features: Array  #: (n, 2) the reference's and the candidate's, as their rulers number them
    stations: Array  #: (n, 2, 2): layer, then the low and the high end
    same_way: Array
    main: Array  #: if not, one is a second line beside the other's main partner
    drawn: Array  #: whether the analyst linked the two
    gap: Array  #: the mean, after aligning
    spread: Array  #: the widest gap less the narrowest
    widening: Array  #: how much the gap's trend changes from end to end
    offset: Array  #: the mean distance between facing places, before aligning
    far_length: Array  #: the length over which that distance is more than counts as moved
    aside: Array  #: the mean of that distance, counted to the left of the reference as digitized
    loose: Array  #: the share that is a second line on little evidence
    single: Array  #: the mean of 1/k, where k pairs of features lie on the same two lines

    @staticmethod
    def none() -> Matches:
        return Matches.linked(np.empty((0, 2), np.intp), np.empty((0, 2, 2)), np.empty(0, bool))

    @staticmethod
    def linked(features: Array, stations: Array, same_way: Array) -> Matches:
        """As the analyst drew them, with nothing measured."""
        sure = np.ones(len(features), bool)
        columns = {each.name: np.zeros(len(sure)) for each in fields(Matches)}
        columns |= {"features": features, "stations": stations, "same_way": same_way}
        return Matches(**columns | {"main": sure, "drawn": sure, "single": np.ones(len(sure))})

    @property
    def lengths(self) -> Array:
        """(n, 2) on each layer."""
        return self.stations[..., 1] - self.stations[..., 0]

    def beside(self, marked: Array, layer: int) -> Array:
        """The rows on those of a layer's features that have a marked row."""
        feature = self.features[:, layer]
        wanted = np.zeros(feature.max(initial=0) + 1, bool)
        wanted[feature[marked]] = True
        return np.flatnonzero(wanted[feature])

    def sole(self, wanted: Array | bool = True) -> Array:
        """Of the ``wanted`` rows: 1 with no rival on either line; a half with one all the way."""
        sole = np.ones(len(self))
        for layer, feature in enumerate(self.features.T):
            rows = self.beside(wanted & (np.bincount(feature) > 1)[feature], layer)
            own = self.stations[rows, layer]
            sole[rows] *= own_lengths(own) / np.maximum(sizes_of(own), 1e-9)
        return sole

    def shares(self, rulers: list[Ruler]) -> Array:
        """(n, 2) of each feature's length."""
        wholes = [sizes_of(r.limits)[own] for r, own in zip(rulers, self.features.T)]
        return self.lengths / np.stack(wholes, axis=1)


def join_span_pairs(
    span_pairs: SpanPairs, alone: list[Cover], sizes: Sizes, rulers: list[Ruler], moved_over: float
) -> Matches:
    if not len(span_pairs):
        return Matches.none()
    ends = span_pairs.stations
    middles, steps = ends.mean(axis=2), ends[..., 1] - ends[..., 0]
    features = np.stack([r.feature_at(own) for r, own in zip(rulers, middles.T)], axis=1)
    same_way = steps[:, REFERENCE] * steps[:, CANDIDATE] > 0
    stations = np.sort(ends, axis=2)
    order, opens = _in_matches(alone, sizes, features, same_way, stations)
    first, match = np.flatnonzero(opens), np.cumsum(opens) - 1

    length = np.maximum(np.abs(steps[order, REFERENCE]), 1e-9)
    here, there = (r.point_at(own[order]) for r, own in zip(rulers, middles.T))
    offset, gap, chosen = plane.norm(here - there), span_pairs.gap[order], sum_by(match, length, 0)

    def mean(values: Array) -> Array:
        return sum_by(match, length * values, 0) / chosen

    low = np.minimum.reduceat(stations[order, :, 0], first)
    high = np.maximum.reduceat(stations[order, :, 1], first)
    along = middles[order, REFERENCE] - mean(middles[order, REFERENCE])[match]
    slope = mean(along * gap) / (mean(along**2) + mean(length**2) / 12)
    return Matches(
        features=features[order[first]],
        stations=np.stack([low, high], axis=2),
        same_way=same_way[order[first]],
        main=mean(span_pairs.main[order]) >= 0.5,
        drawn=np.zeros(len(first), bool),
        gap=mean(gap),
        spread=np.maximum.reduceat(gap, first) - np.minimum.reduceat(gap, first),
        widening=np.abs(slope) * (high - low)[:, REFERENCE],
        offset=mean(offset),
        far_length=mean(offset > moved_over) * (high - low)[:, CANDIDATE],
        aside=mean(plane.cross(rulers[REFERENCE].direction_at(middles[order, 0]), there - here)),
        loose=mean(span_pairs.loose[order]),
        single=mean(1 / span_pairs.copies[order]),
    )


def _in_matches(
    alone: list[Cover], sizes: Sizes, features: Array, same_way: Array, stations: Array
) -> tuple[Array, Array]:
    """The span pairs in order along their matches, and a mask of each match's first."""
    # Along a match both stations advance together. One feature may pass another twice.
    lead = stations[:, CANDIDATE, 0] - np.where(same_way, stations[:, 0, 0], -stations[:, 0, 1])
    pair = 2 * (features[:, REFERENCE] * (features.max() + 1) + features[:, CANDIDATE]) + same_way
    order = np.lexsort((lead, pair))
    opens = run_starts(pair[order])
    opens[1:] |= np.diff(lead[order]) > sizes.grain
    passing = np.cumsum(opens)
    order = order[np.lexsort((stations[order, REFERENCE, 0], passing))]

    for layer, sign in ((REFERENCE, 1), (CANDIDATE, np.where(same_way[order], 1, -1))):
        behind, ahead = np.sort(stations[order, layer].T * sign, axis=0)
        ahead = _running_maximum(ahead, passing)
        hole = np.maximum(behind - np.roll(ahead, 1), 0)
        between = np.sort((np.stack([behind - hole, behind]) * sign).T, axis=1)
        opens |= hole > 2 * sizes.grain
        opens |= alone[layer].within(between) > sizes.hair / 2
    return order, opens


def _running_maximum(values: Array, group: Array) -> Array:
    """Within each of ascending groups."""
    base = values[run_starts(group)][group - group[0]]
    lift = (group - group[0]) * (np.ptp(values - base) + 1)
    return np.maximum.accumulate(values - base + lift) - lift + base
