"""An analyst's corrections to the matches: pairs marked as wrong, and links drawn by hand.

A link is known by where its ends lie, so it outlasts new feature ids and either order of the
layers. Its ids only tell features apart that lie on each other.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Callable

import numpy as np
import shapely

from ..arrays import Array, group_argmax
from ..errors import FlatNormError
from ..geometry import plane
from ..geometry.finder import Finder
from .intervals import Cover
from .matches import Matches
from .partnering import Partnering
from .ruler import Ruler
from .values import as_words

#: Given a layer and some feature ids: each set of names that a table of matches may know them by.
Namings = Callable[[int, list[int]], Iterable[Sequence[Any]]]
#: So many links that are left alone show the order of the layers, and which ids were written.
_WITNESSES = 200
#: In grains: how far a written link may be from its line, and how near two lines are as one.
_ASTRAY, _STACKED = 0.2, 0.002
#: Two linked features pair where they face each other, if that is this share of the shorter.
_FACING = 0.1
#: That is judged from so many places on each.
_STEPS = 65


@dataclass(frozen=True)
class Corrections:
    """A row for each link of a reviewed table of matches."""

    ends: Array  #: (n, 2, 2)
    ids: Array  #: (n, 2) ``ref_id`` and ``cand_id``, or None
    wrong: Array
    drawn: Array

    @staticmethod
    def of(lines: Array, ids: Array, wrong: Array, written: Array) -> Corrections:
        """Those that matter. A link that ``match`` has not ``written`` was drawn."""
        xy, owner = shapely.get_coordinates(lines, return_index=True)
        placed, first = np.unique(owner, return_index=True)
        ends = np.full((len(lines), 2, 2), np.nan)
        ends[placed] = np.stack([xy[first], xy[np.roll(first, -1) - 1]], axis=1)
        kept = wrong | ~written
        kept[:: len(kept) // _WITNESSES + 1] = True
        return Corrections(ends[kept], ids[kept], wrong[kept], ~written[kept])


@dataclass(frozen=True)
class Corrected:
    partnering: Partnering
    removed: int  #: marked links whose pair is out
    added: int  #: drawn links whose pair is in
    cautions: list[str]


def corrected(
    partnering: Partnering, links: Corrections, namings: Namings = lambda layer, ids: [ids]
) -> Corrected:
    rulers, matches = partnering.rulers, partnering.matches
    wrong: set[tuple[int, int]] = set()
    right: set[tuple[int, int]] = set()
    removed = added = lost = 0
    for link, pairs in _linked_features(partnering, links, namings):
        lost += not pairs
        if links.wrong[link]:
            wrong, removed = wrong | pairs, removed + bool(pairs)
        else:
            right, added = right | pairs, added + bool(pairs)
    keys = np.array(sorted(wrong | right), np.int64).reshape(-1, 2) @ (len(rulers[1]), 1)
    matches = matches.take(~np.isin(matches.features @ (len(rulers[1]), 1), keys))
    if right:
        drawn = _drawn_matches(rulers, np.array(sorted(right)))
        taken = Cover(drawn.stations[:, 0]).within(matches.stations[:, 0])
        main = matches.main & (taken < matches.lengths[:, 0] / 2)
        matches = replace(matches, main=main).plus(drawn)
    caution = (
        f"{lost:,} link(s) of the corrections (CORRECTIONS) do not run from a line of one layer to "
        "a line of the other, and are not used."
    )
    return Corrected(replace(partnering, matches=matches), removed, added, [caution] * bool(lost))


def _linked_features(
    partnering: Partnering, links: Corrections, namings: Namings
) -> Iterator[tuple[int, set[tuple[int, int]]]]:
    """Each link that is wrong or drawn, and the pairs of features that it stands for."""
    rulers, grain = partnering.rulers, partnering.grain
    reach = np.where(links.drawn, partnering.scale, _ASTRAY * grain).repeat(2)
    under = [_features_under(ruler, links.ends.reshape(-1, 2), reach, grain) for ruler in rulers]
    # Both are by layer, link and end. Under order 1, a link starts on the second layer.
    gaps = np.array([gap for gap, _ in under]).reshape(2, -1, 2)
    features = [[own[0::2], own[1::2]] for _, own in under]
    apart = np.stack([gaps[0, :, order] + gaps[1, :, 1 - order] for order in (0, 1)])
    if not np.isfinite(apart).any() and not links.drawn.all():
        raise FlatNormError(
            "No link of the corrections (CORRECTIONS) lies on both layers. They must be the "
            "matches of these same two layers."
        )
    named = [
        [
            _named(rulers[k], features[k][k ^ order], links.ids[:, k ^ order], k, namings)
            for k in (0, 1)
        ]
        for order in (0, 1)
    ]
    # The written links all have one order: the one that more of them lie by, or more ids.
    fits = [
        (
            (apart[order] <= apart[1 - order] + _STACKED * grain)[~links.drawn].sum(),
            sum(bool(x) for own in named[order] for x in own),
        )
        for order in (0, 1)
    ]
    for link in np.flatnonzero(links.wrong | links.drawn).tolist():
        order = int(apart[:, link].argmin() if links.drawn[link] else fits[1] > fits[0])
        ends = [named[order][k][link] or features[k][k ^ order][link] for k in (0, 1)]
        yield link, set(product(*ends))


def _features_under(
    ruler: Ruler, points: Array, reach: Array, grain: float
) -> tuple[Array, list[list[int]]]:
    """Each point's distance to the layer within reach, and the features that are that near."""
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    feet = Finder(ruler.segments.xy).within(points[placed], reach[placed])
    gap, point = np.full(len(points), np.inf), placed[feet.point]
    nearest = group_argmax(point, -feet.distance)
    gap[point[nearest]] = feet.distance[nearest]
    feature = np.searchsorted(ruler.ids, ruler.segments.ids[feet.segment])
    found: list[list[int]] = [[] for _ in points]
    close = feet.distance <= gap[point] + _STACKED * grain
    for each, own in sorted(set(zip(point[close].tolist(), feature[close].tolist()))):
        found[each].append(own)
    return gap, found


def _named(
    ruler: Ruler, under: list[list[int]], ids: Array, layer: int, namings: Namings
) -> list[list[int]]:
    """Those of the features under each end that have its id, by the naming that fits most."""
    features = sorted({feature for own in under for feature in own})
    words = [None if own is None else as_words(own) for own in ids]
    best: list[list[int]] = [[] for _ in under]
    for names in namings(layer, ruler.ids[features].tolist()):
        name = dict(zip(features, map(as_words, names)))
        found = [[x for x in own if name[x] == word] for own, word in zip(under, words)]
        best = max(best, found, key=lambda each: sum(map(bool, each)))
    return best


def _drawn_matches(rulers: list[Ruler], features: Array) -> Matches:
    """Each pair of features, as far as they face each other. If they hardly do, whole."""
    lines = [ruler.lines(own)[:, None] for ruler, own in zip(rulers, features.T)]
    limits = np.stack([ruler.limits[own] for ruler, own in zip(rulers, features.T)], axis=1)
    along = np.linspace(limits[..., 0], limits[..., 1], _STEPS, axis=2)
    facing = np.stack(
        [
            shapely.line_locate_point(
                lines[k], shapely.points(rulers[1 - k].point_at(along[:, 1 - k]))
            )
            for k in (0, 1)
        ],
        axis=1,
    )
    stations = limits[..., :1] + np.stack([facing.min(axis=2), facing.max(axis=2)], axis=2)
    hardly = np.diff(stations).min(axis=(1, 2)) < _FACING * np.diff(limits).min(axis=(1, 2))
    stations[hardly] = limits[hardly]
    middles = stations.mean(axis=2)
    ways = [ruler.direction_at(own) for ruler, own in zip(rulers, middles.T)]
    advance = np.sign(np.diff(facing).round(3)).sum(axis=(1, 2)) + plane.dot(*ways)
    return Matches.linked(features, stations, advance > 0)
