"""Dropping the matches that whole features show to be there by chance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..geometry.segments import CANDIDATE, REFERENCE
from .intervals import SEAM, Cover, mean_along, sizes_of
from .matches import Matches
from .ruler import Ruler
from .slip_roads import MINOR, without_slip_roads
from .span_pairs import SpanPairs

#: Two surveys put a junction this many times their usual gap apart, and a metre at least.
_JUNCTION_NOISE, _LEAST_NOISE = 3.0, 1.0
#: The usual gap is this quantile of those along the longer matches.
_USUAL = 0.75
#: A line that leaves its partner at this slope, about 6°, is branching off.
_BRANCHING = 0.1
#: A side road has this share with no partner, and a gap that varies by this share of its mean.
_STRAYING, _UNEVEN = 0.2, 0.3


def cleaned(matches: Matches, span_pairs: SpanPairs, rulers: list[Ruler]) -> Matches:
    """Without slivers and branches, and with the rest drawn out over the holes that they leave."""
    sizes, length = span_pairs.sizes, matches.lengths.max(axis=1)
    usual = np.quantile(matches.gap[length >= np.median(length)], _USUAL)
    noise = _LEAST_NOISE * sizes.hair + _JUNCTION_NOISE * np.maximum(matches.gap, usual)
    noise = np.minimum(noise, sizes.grain / 2 + matches.gap / 2)
    minor = matches.shares(rulers).max(axis=1) < MINOR
    one_sided = matches.mutual < 0.5
    sliver = length < np.where(one_sided, np.maximum(noise, sizes.grain / 2), noise)
    branch = one_sided & (matches.spread > _BRANCHING * (length - sizes.step))
    branch &= minor | _outflanks(matches, ~one_sided)
    kept = ~(minor & sliver) & ~branch & ~(one_sided & _side_roads(matches, span_pairs, rulers))
    matches, kept = without_slip_roads(matches, kept, rulers, sizes)
    matches, noise = matches.take(kept), noise[kept]
    stations = [
        _drawn_out(matches.stations[:, k], rulers[k], span_pairs.alone[k], 2 * noise + sizes.lane)
        for k in (REFERENCE, CANDIDATE)
    ]
    return replace(matches, stations=np.stack(stations, axis=1))


def _outflanks(matches: Matches, sure: Array) -> Array:
    """Whether the host has a much nearer partner there. Two arms of a fork are about as near."""
    nearest = [
        mean_along(own[sure], matches.gap[sure], own) for own in matches.stations.swapaxes(0, 1)
    ]
    return matches.of_guest(nearest[::-1]) < matches.gap / 2


def _side_roads(matches: Matches, span_pairs: SpanPairs, rulers: list[Ruler]) -> Array:
    """Second lines that do not keep their distance, and go on to where the other layer has none."""
    strays = [
        (alone.within(ruler.limits) > _STRAYING * sizes_of(ruler.limits))[own]
        for alone, ruler, own in zip(span_pairs.alone, rulers, matches.features.T)
    ]
    return matches.of_guest(strays) & (matches.spread > _UNEVEN * matches.gap)


def _drawn_out(intervals: Array, ruler: Ruler, alone: Cover, furthest: Array) -> Array:
    """Intervals extended over short holes that are no change; two that face one share it."""
    covered, limits = Cover(intervals).intervals, ruler.limits[ruler.feature_at(intervals[:, 0])]
    own = np.searchsorted(covered[:, 0], intervals[:, 0], side="right") - 1
    neighbours = np.append(-np.inf, covered[:, 1])[own], np.append(covered[:, 0], np.inf)[own + 1]
    result = intervals.copy()
    for end, neighbour in enumerate(neighbours):
        tip, stop = intervals[:, end], np.clip(neighbour, limits[:, 0], limits[:, 1])
        hole = np.sort(np.stack([tip, stop], axis=1), axis=1)
        grows = (np.abs(tip - covered[own, end]) < SEAM) & (sizes_of(hole) < furthest)
        grows &= alone.within(hole) < SEAM
        result[grows, end] = np.where(stop == neighbour, (tip + stop) / 2, stop)[grows]
    return result
