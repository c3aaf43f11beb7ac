"""Dropping the matches that whole features show to be there by chance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..changes.sizes import Sizes
from ..geometry.segments import CANDIDATE, REFERENCE
from .intervals import SEAM, Cover, own_lengths, sizes_of
from .matches import Matches
from .ruler import Ruler

#: Two surveys put a junction this many times their usual gap apart, and a hair at least.
_JUNCTION_NOISE = 3.0
#: The usual gap is this quantile of those along the longer matches.
_USUAL = 0.75
#: A match that is less than this share of both its features may be there by chance.
_MINOR = 0.5
#: A second line makes no match if the evidence is loose for this share of it, as for a ramp.
_LOOSE = 1 / 3
#: A gap that changes by this share of its mean is to a line that is going somewhere else, unless it
#: does so within this many grains, as where carriageways part.
_WEDGE, _TAPER = 0.8, 4
#: Most of a match or a feature.
_MOST = 0.75


def noise_of(matches: Matches, sizes: Sizes) -> Array:
    """How far each match's ends may be from where they should."""
    length = matches.lengths.max(axis=1)
    usual = np.quantile(matches.gap[length >= np.median(length)], _USUAL)
    noise = sizes.hair + _JUNCTION_NOISE * np.maximum(matches.gap, usual)
    return np.minimum(noise, sizes.grain / 2 + matches.gap / 2)


def meant(matches: Matches, noise: Array, sizes: Sizes, rulers: list[Ruler]) -> Array:
    """Mask of the matches that are no slivers and no branches."""
    length = matches.lengths.max(axis=1)
    minor = matches.shares(rulers).max(axis=1) < _MINOR
    sliver = length < np.where(matches.main, noise, np.maximum(noise, sizes.grain))
    # A second line is a road that parts if its feature goes on with partners. If not, it branches.
    unsure = (minor | (matches.loose > _LOOSE)) & ~matches.main
    covered = [
        (Cover(own[~unsure]).within(ruler.limits) / sizes_of(ruler.limits))[feature]
        for own, ruler, feature in zip(matches.stations.swapaxes(0, 1), rulers, matches.features.T)
    ]
    branch = unsure & (np.minimum(*covered) < _MOST)
    wedge = np.where(minor, matches.spread, matches.widening) > _WEDGE * matches.gap
    wedge &= minor | (matches.gap > sizes.lane / 2) & (length > _TAPER * sizes.grain)
    kept = ~(minor & sliver) & ~branch
    kept[kept] = ~(wedge[kept] & _outrun(matches, kept, sizes.grain))
    return kept


def drawn_out(
    matches: Matches, noise: Array, alone: list[Cover], sizes: Sizes, rulers: list[Ruler]
) -> Matches:
    """Over the holes that the others have left. One that then has its ground to itself is main."""
    main = matches.main | (matches.sole > _MOST * matches.single)
    stations, furthest = np.empty_like(matches.stations), 2 * noise + sizes.lane
    for k in (REFERENCE, CANDIDATE):
        own, partner = matches.stations[:, k], matches.features[:, 1 - k]
        stations[:, k] = _over_holes(own, partner, rulers[k], alone[k], furthest)
    return replace(matches, stations=stations, main=main)


def _outrun(matches: Matches, kept: Array, margin: float) -> Array:
    """Whether each kept match shares its ground on a feature that has a longer one."""
    outrun = np.zeros(kept.sum(), bool)
    for layer in (REFERENCE, CANDIDATE):
        own, feature = matches.stations[kept, layer], matches.features[kept, layer]
        longest, length = np.zeros(feature.max(initial=0) + 1), sizes_of(own)
        np.maximum.at(longest, feature, length)
        outrun |= (own_lengths(own) < _MOST * length) & (length + margin < longest[feature])
    return outrun


def _over_holes(
    intervals: Array, partner: Array, ruler: Ruler, alone: Cover, furthest: Array
) -> Array:
    """Intervals extended over short holes that are no change; two that face one share it.

    With one ``partner`` on both sides, a hole is short if it is shorter than the interval.
    """
    covered, limits = Cover(intervals).intervals, ruler.limits[ruler.feature_at(intervals[:, 0])]
    own = np.searchsorted(covered[:, 0], intervals[:, 0], side="right") - 1
    neighbours = np.append(-np.inf, covered[:, 1])[own], np.append(covered[:, 0], np.inf)[own + 1]
    outermost, result = np.abs(intervals - covered[own]) < SEAM, intervals.copy()
    for end, neighbour in enumerate(neighbours):
        tip, stop = intervals[:, end], np.clip(neighbour, limits[:, 0], limits[:, 1])
        hole, facing = np.sort(np.stack([tip, stop], axis=1), axis=1), np.full(len(covered) + 1, -1)
        facing[own[outermost[:, 1 - end]]] = partner[outermost[:, 1 - end]]
        resumes = (stop == neighbour) & (facing[own + 2 * end - 1] == partner)
        grows = outermost[:, end] & (sizes_of(hole) < furthest + resumes * sizes_of(intervals))
        grows &= alone.within(hole) < SEAM
        result[grows, end] = np.where(stop == neighbour, (tip + stop) / 2, stop)[grows]
    return result
