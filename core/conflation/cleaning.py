"""Dropping the matches that whole features show to be there by chance."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..changes.sizes import Sizes
from ..geometry.segments import CANDIDATE, REFERENCE
from .intervals import SEAM, Cover, own_lengths, sizes_of, union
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
    length = np.maximum(*matches.lengths.T)
    usual = np.quantile(matches.gap[length >= np.median(length)], _USUAL)
    noise = sizes.hair + _JUNCTION_NOISE * np.maximum(matches.gap, usual)
    return np.minimum(noise, sizes.grain / 2 + matches.gap / 2)


def meant(matches: Matches, noise: Array, sizes: Sizes, rulers: list[Ruler]) -> Array:
    """Mask of the matches that are no slivers and no branches."""
    length = np.maximum(*matches.lengths.T)
    minor = np.maximum(*matches.shares(rulers).T) < _MINOR
    sliver = length < np.where(matches.main, noise, np.maximum(noise, sizes.grain))
    # A second line is a road that parts if its feature goes on with partners. If not, it branches.
    unsure = (minor | (matches.loose > _LOOSE)) & ~matches.main
    branch = np.zeros(len(matches), bool)
    for layer, ruler in enumerate(rulers):
        rows, limits = matches.beside(unsure, layer), ruler.limits[matches.features[unsure, layer]]
        covered = Cover(matches.stations[rows[~unsure[rows]], layer]).within(limits)
        branch[unsure] |= covered / sizes_of(limits) < _MOST
    wedge = np.where(minor, matches.spread, matches.widening) > _WEDGE * matches.gap
    wedge &= minor | (matches.gap > sizes.lane / 2) & (length > _TAPER * sizes.grain)
    kept = ~(minor & sliver) & ~branch
    return kept & ~_outrun(matches, wedge & kept, kept, sizes.grain)


def drawn_out(
    matches: Matches, noise: Array, alone: list[Cover], sizes: Sizes, rulers: list[Ruler]
) -> Matches:
    """Over the holes that the others have left. One that then has its ground to itself is main."""
    main = matches.main | (matches.sole(~matches.main) > _MOST * matches.single)
    stations, furthest = matches.stations.copy(), 2 * noise + sizes.lane
    for k in (REFERENCE, CANDIDATE):
        own, limits = matches.stations[:, k], rulers[k].limits[matches.features[:, k]]
        # A feature that is one match from end to end has no hole.
        rows = matches.beside(sizes_of(own) < sizes_of(limits), k)
        stations[rows, k] = _over_holes(
            own[rows], matches.features[rows, 1 - k], limits[rows], alone[k], furthest[rows]
        )
    return replace(matches, stations=stations, main=main)


def _outrun(matches: Matches, asked: Array, kept: Array, margin: float) -> Array:
    """Mask of the ``asked`` that share their ground on a feature which has a longer kept match."""
    outrun = np.zeros(len(matches), bool)
    for layer in (REFERENCE, CANDIDATE):
        rows = matches.beside(asked, layer)
        rows = rows[kept[rows]]
        own, feature = matches.stations[rows, layer], matches.features[rows, layer]
        longest, length = np.zeros(feature.max(initial=0) + 1), sizes_of(own)
        np.maximum.at(longest, feature, length)
        outrun[rows] |= (own_lengths(own) < _MOST * length) & (length + margin < longest[feature])
    return outrun & asked


def _over_holes(
    intervals: Array, partner: Array, limits: Array, alone: Cover, furthest: Array
) -> Array:
    """Intervals extended over short holes that are no change; two that face one share it.

    With one ``partner`` on both sides, a hole is short if it is shorter than the interval.
    """
    covered = union(intervals)
    own = np.searchsorted(covered[:, 0], intervals[:, 0], side="right") - 1
    neighbours = np.append(-np.inf, covered[:, 1])[own], np.append(covered[:, 0], np.inf)[own + 1]
    outermost, result = np.abs(intervals - covered[own]) < SEAM, intervals.copy()
    for end, neighbour in enumerate(neighbours):
        tip, stop = intervals[:, end], np.clip(neighbour, limits[:, 0], limits[:, 1])
        hole = np.stack([np.minimum(tip, stop), np.maximum(tip, stop)], axis=1)
        facing = np.full(len(covered) + 1, -1)
        facing[own[outermost[:, 1 - end]]] = partner[outermost[:, 1 - end]]
        resumes = (stop == neighbour) & (facing[own + 2 * end - 1] == partner)
        grows = outermost[:, end] & (sizes_of(hole) < furthest + resumes * sizes_of(intervals))
        grows[grows] = alone.within(hole[grows]) < SEAM
        result[grows, end] = np.where(stop == neighbour, (tip + stop) / 2, stop)[grows]
    return result
