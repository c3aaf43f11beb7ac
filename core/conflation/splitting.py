"""Where to cut each target so that no value changes along a part, and its vertices in parts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..arrays import Array, group_argmax, run_ends, run_starts
from ..geometry import plane
from .carried import Carried
from .intervals import SEAM, sizes_of
from .partnering import Partnering
from .shares import TARGET, Shares

#: In grains: the shortest part, and how near a cut must be to a vertex to go there.
_SHORTEST, _SNAP = 0.2, 0.01
#: In place of a count of partners, where the source has no such line.
_ABSENT = -1


def parts_of(partnering: Partnering, fields: Iterable[Carried], rows: Array) -> Array:
    """``(p, 2)`` the stations of parts that cover the targets, in order."""
    (targets, sources), matches, grain = partnering.rulers, partnering.matches, partnering.grain
    edges = np.unique(np.append(targets.limits, matches.stations[:, TARGET]))
    cells = np.stack([edges[:-1], edges[1:]], axis=1)
    feature = targets.feature_at(cells[:, 0])
    inside = feature == targets.feature_at(cells[:, 1])
    cells, feature = cells[inside], feature[inside]
    shares, key = (
        Shares(partnering, cells, rows, np.ones(len(cells), bool)),
        np.zeros(len(cells), np.int64),
    )
    for field in fields:
        level = np.unique(shares.levels(field, sizes_of(sources.limits)), return_inverse=True)[1]
        key = np.unique(key * len(cells) + level, return_inverse=True)[1]
    depth = np.bincount(shares.target, minlength=len(cells))
    depth[partnering.alone[TARGET].within(cells) > sizes_of(cells) / 2] = _ABSENT
    parts, feature = _without_slivers(cells, feature, key, depth, grain)

    inner = np.flatnonzero(~run_starts(feature))
    cuts = targets.snapped(parts[inner, 0], _SNAP * grain, _SHORTEST * grain / 2)
    parts[inner, 0] = parts[inner - 1, 1] = cuts
    parts[run_starts(feature), 0], parts[run_ends(run_starts(feature)), 1] = targets.limits.T
    return parts


def _without_slivers(
    parts: Array, feature: Array, key: Array, depth: Array, grain: float
) -> tuple[Array, Array]:
    """Join equal neighbours, and give the slightest parts to theirs, until all are long enough.

    ``depth`` counts a part's partners. Where that changes too, a short part is a junction drawn two
    ways, so it must be a whole grain long. Where it does not, or the source ends, it is real.
    """
    while True:
        opens = run_starts(feature, key)
        depth = depth[group_argmax(np.cumsum(opens), sizes_of(parts))]
        parts = np.stack([parts[opens, 0], parts[run_ends(opens), 1]], axis=1)
        feature, key = feature[opens], key[opens]
        before = ~run_starts(feature)
        after = ~run_ends(~before)
        even = depth == _ABSENT
        for beside, other in ((before, np.roll(depth, 1)), (after, np.roll(depth, -1))):
            even |= beside & (depth > 0) & ((other == depth) | (other == _ABSENT))
        strength = sizes_of(parts) / (grain * np.where(even, _SHORTEST, 1))
        gone = (strength < 1) & (before | after)
        gone &= ~before | (strength <= np.roll(strength, 1))
        gone &= ~after | (strength < np.roll(strength, -1))
        if not gone.any():
            return parts, feature
        row = np.flatnonzero(gone)
        cut = np.select([~before[row], ~after[row]], list(parts[row].T), parts[row].mean(axis=1))
        parts[row[before[row]] - 1, 1] = cut[before[row]]
        parts[row[after[row]] + 1, 0] = cut[after[row]]
        parts, feature, key, depth = (x[~gone] for x in (parts, feature, key, depth))


def cut_lines(
    lines: Sequence[Array], flat: Sequence[Array], cuts: Array, period: float = np.inf
) -> list[list[Array]]:
    """A feature's lines ``(n, k)`` in parts, with every column interpolated at each new end.

    ``flat`` are the same lines in the plane, and ``cuts`` the shares of their length to cut at.
    Where x has a ``period``, a segment goes the short way round.
    """
    steps = [np.append(0, np.cumsum(plane.norm(np.diff(xy, axis=0)))) for xy in flat]
    ends = np.cumsum([0, *(own[-1] for own in steps)])
    stations = cuts * ends[-1]
    parts: list[list[Array]] = [[] for _ in range(len(cuts) + 1)]
    for line, along, start in zip(lines, steps, ends):
        first = int(np.searchsorted(stations, start + SEAM))
        inner = stations[first : np.searchsorted(stations, start + along[-1] - SEAM)] - start
        place = np.interp(inner, along, np.arange(len(line)))
        nearest = np.rint(place).astype(np.intp)
        place = np.where(np.abs(along[nearest] - inner) < SEAM, nearest, place)
        places = np.union1d(place, np.arange(len(line)))
        low, high = np.floor(places).astype(np.intp), np.ceil(places).astype(np.intp)
        vertices, added = line[low], high > low
        step = line[high[added]] - vertices[added]
        step[:, 0] -= np.where(np.abs(step[:, 0]) > period / 2, np.copysign(period, step[:, 0]), 0)
        vertices[added] += (places - low)[added, None] * step
        stops = [0, *np.searchsorted(places, place), len(places) - 1]
        for part, (a, b) in enumerate(zip(stops, stops[1:]), first):
            parts[part].append(vertices[a : b + 1])
    return parts
