"""Sidings and slip roads that come between two features which are partners before and after."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand, run_ends, run_starts
from ..changes.sizes import Sizes
from ..geometry import plane
from ..geometry.segments import CANDIDATE, REFERENCE
from .intervals import SEAM, Cover, sizes_of
from .matches import Matches
from .ruler import Ruler

#: A match that is less than this share of both its features may be there by chance.
MINOR = 0.5
#: In grains, the longest taper. A longer wedge, whose gap widens by this share of its mean, is
#: a line that is going somewhere else.
_TAPER, _WEDGE = 4, 0.8
#: A pair encloses a match if it is this many times as long, and at most this share sticks out.
_LONGER, _OVERHANG = 1.2, 0.2


def without_slip_roads(
    matches: Matches, kept: Array, rulers: list[Ruler], sizes: Sizes
) -> tuple[Matches, Array]:
    """The matches, drawn out across the slip roads, and which of the ``kept`` remain."""
    length, gap = matches.lengths.min(axis=1), matches.gap
    minor = matches.shares(rulers).max(axis=1) < MINOR
    wedge = (length > _TAPER * sizes.grain) & (matches.widening > _WEDGE * gap)
    suspect = (minor | wedge & (matches.mutual < 0.5)) & (gap > sizes.hair)
    suspect &= ~_rejoins(matches, kept, rulers, sizes)

    before, after = _resumed(matches, kept, rulers, sizes)
    single = np.flatnonzero(kept)
    first, last = np.append(single, before), np.append(single, after)
    dropped = np.zeros((2, len(matches)), bool)
    for layer in (REFERENCE, CANDIDATE):
        rows = np.flatnonzero(kept & suspect)
        dropped[layer, _enclosed(matches, rows, first, last, layer, sizes)] = True
    kept = kept & ~dropped.any(axis=0)

    holes, bridged = _holes(matches, before, after), np.zeros(len(before), bool)
    for layer in (REFERENCE, CANDIDATE):
        freed = Cover(matches.stations[dropped[layer], layer]).within(holes[:, layer])
        bridged |= freed > sizes_of(holes[:, layer]) / 2
    bridged &= kept[before] & kept[after]
    matches = matches.take(np.arange(len(matches)))
    for one, other in zip(before[bridged], after[bridged]):
        _absorb(matches, one, other)
        kept[one] = False
    return matches, kept


def _absorb(matches: Matches, one: int, other: int) -> None:
    """Make ``other`` stand for both matches and what lies between."""
    both = [one, other]
    weights = np.ptp(matches.stations[both, REFERENCE], axis=1) + SEAM
    for mean in (matches.gap, matches.offset, matches.by_candidate):
        mean[other] = np.average(mean[both], weights=weights)
    matches.spread[other] = matches.spread[both].max()
    matches.far_length[other] += matches.far_length[one]
    matches.stations[other] = _hull(*matches.stations[both])


def _rejoins(matches: Matches, kept: Array, rulers: list[Ruler], sizes: Sizes) -> Array:
    """Second lines whose feature has a partner of its own before and after: a road that parts."""
    sure, through = kept & (matches.mutual >= 0.5), []
    for layer, ruler in enumerate(rulers):
        own, limits = matches.stations[:, layer], ruler.limits[matches.features[:, layer]]
        paired = Cover(own[sure])
        sides = (np.stack([limits[:, end], own[:, end]], axis=1) for end in (0, 1))
        through.append(np.minimum(*(np.abs(paired.within(side)) for side in sides)) > sizes.grain)
    return ~sure & matches.of_guest(through)


def _resumed(
    matches: Matches, kept: Array, rulers: list[Ruler], sizes: Sizes
) -> tuple[Array, Array]:
    """Each match and the next of its pair, where the two features stay abreast in between."""
    pair = matches.features @ (2 * len(rulers[CANDIDATE]), 2) + matches.same_way
    rows = np.flatnonzero(kept)
    rows = rows[np.lexsort((matches.stations[rows, REFERENCE, 0], pair[rows]))]
    opens = run_starts(pair[rows])
    before, after = rows[~run_ends(opens)], rows[~opens]
    holes = _holes(matches, before, after)
    lengths = holes[..., 1] - holes[..., 0]
    here, there = (r.point_at(own) for r, own in zip(rulers, holes.mean(axis=2).T))
    usual = np.maximum(matches.offset[before], matches.offset[after])
    abreast = (np.ptp(lengths, axis=1) < sizes.grain) & (lengths.min(axis=1) > 0)
    abreast &= plane.norm(here - there) < usual + sizes.grain
    return before[abreast], after[abreast]


def _enclosed(
    matches: Matches, rows: Array, first: Array, last: Array, layer: int, sizes: Sizes
) -> Array:
    """Those rows that lie, on their feature of this layer, inside another pair's first to last."""
    order = np.argsort(matches.features[first, layer], kind="stable")
    hosts, own = matches.features[first[order], layer], matches.features[rows, layer]
    start, stop = np.searchsorted(hosts, own), np.searchsorted(hosts, own, "right")
    row, rank = expand(stop - start)
    rows, pair = rows[row], order[start[row] + rank]
    inner = matches.stations[rows, layer]
    outer = _hull(matches.stations[first[pair], layer], matches.stations[last[pair], layer])
    inside = sizes_of(_hull(inner, outer)) < sizes_of(outer) + np.maximum(
        sizes.step, _OVERHANG * sizes_of(inner)
    )
    inside &= sizes_of(outer) > _LONGER * sizes_of(inner)
    other = matches.features[rows, 1 - layer] != matches.features[first[pair], 1 - layer]
    return rows[inside & other]


def _hull(a: Array, b: Array) -> Array:
    return np.stack([np.minimum(a[..., 0], b[..., 0]), np.maximum(a[..., 1], b[..., 1])], axis=-1)


def _holes(matches: Matches, before: Array, after: Array) -> Array:
    """``(n, 2, 2)`` what lies between two matches, on each layer."""
    a, b = matches.stations[before], matches.stations[after]
    return np.stack([np.minimum(a[..., 1], b[..., 1]), np.maximum(a[..., 0], b[..., 0])], axis=-1)
