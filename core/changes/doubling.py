"""Telling a second carriageway from a road that is really absent.

Both have a line of the other layer beside them, the *host*, that is paired with another. If the
host lies between the two, it stands for both. If it hugs its partner, the other road is absent.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand, run_argmax, run_ends, run_starts, sum_by
from .sections import Sightings
from .worth import Worth

#: The host's place from its partner (0) to the spare line (1), beyond which it stands for both.
_CENTRAL = 1 / 6
#: What counts of that place if the host lies outside both, or by the middle one of three.
_WEAKER = 0.85
#: The most that a metre can say for doubling or against it, and what a mere hint says.
MOST, FAINT = 0.4, 0.1
#: A line that leaves its host at this slope, about 8°, is not keeping beside it.
_LEAVING = 0.14


def worth_beside(worth: Worth, seen: Sightings, own: Array) -> tuple[Array, Array]:
    """For each sighting of the other layer: the gain as its second line, and if that is loose."""
    other, spans, sizes = np.flatnonzero(~own), worth.spans, worth.sizes
    seeker, offset = seen.seeker.take(other), seen.offset.take(other).astype(float)
    ours = np.flatnonzero(own | spans.shared.take(seen.span))
    counts = np.bincount(seen.seeker.take(ours), minlength=len(spans))
    # The host is the first of them on each side.
    opens = run_starts(seeker, offset > 0)
    chosen = np.flatnonzero(np.where(offset > 0, opens, run_ends(opens)) & (counts[seeker] > 0))
    host, seeker, offset = seen.span[other[chosen]], seeker[chosen], offset[chosen]

    # A row for each host and each line of the seeker's own layer, measured towards the host.
    row, rank = expand(counts.take(seeker))
    line, first = ours[(np.cumsum(counts) - counts)[seeker][row] + rank], np.flatnonzero(rank == 0)
    aside, gap = seen.offset.take(line) * np.sign(offset).take(row), np.abs(offset) + 1e-300
    beyond, line = aside - gap.take(row), spans.twin(seen.span.take(line))

    def least(values: Array, where: Array) -> Array:
        return np.minimum.reduceat(np.where(where, values, np.inf), first)

    partner = run_argmax(first, -np.abs(beyond))
    hug, mirror = np.abs(beyond.take(partner)), least(beyond, beyond >= 0)
    # Lines a lane apart are one road, which begins at the last of them.
    inner = (aside > 0) & (beyond < 0)
    near = np.minimum(least(-beyond, inner), gap)
    one_road = gap - near <= sum_by(row, inner, len(host)) * sizes.lane
    place = one_road * (1 - near / (mirror + near))
    spacing = least(beyond, beyond > mirror.take(row)) - np.minimum(mirror, sizes.reach)
    place[(spacing < 2 * (gap + mirror)) & (2 * spacing > gap + mirror)] *= _WEAKER
    outside = (mirror > gap + sizes.reach * one_road) & (hug < gap)
    gain = _evidence(np.where(outside, _WEAKER * hug / gap, place * np.isfinite(mirror)))

    firm = (gain == MOST) | (in_lane := np.abs(aside.take(partner)) < sizes.lane)

    # Carriageways that part leave the host together. A fork leaves it alone.
    slopes = [spans.sine(x, host) for x in (seeker, line[partner])]
    leaving = np.maximum(slopes[0] - 2 * slopes[1], 0) / _LEAVING
    gain = np.minimum(gain, np.maximum(MOST * (1 - leaving**2), -FAINT))
    gain = np.where(in_lane, np.maximum(gain, FAINT), gain)

    # A wide road's outer lines are of its class, or else they fork. Its pavements do neither.
    sort, theirs = worth.sort.take(seeker), worth.sort.take(line)
    known = (sort.take(row) > 0) & (theirs > 0)
    kin = np.where(known, sort.take(row) == theirs, worth.forks[seeker][row] & worth.forks[line])
    place = -least(
        -beyond / np.maximum(aside, 1e-300), kin & (beyond > 0) & (counts[seeker] > 1)[row]
    )
    # A host that hugs a line as closely as sure partners do follows that line alone.
    wide = _evidence(
        np.where(sort > 0, place, 2 * np.minimum(place, (hug - worth.noise / 2) / sizes.lane))
    )

    result, loose = np.full(len(other), -MOST), np.zeros(len(other), bool)
    result[chosen] = np.where((known & ~kin).take(partner), -MOST, np.maximum(gain, wide))
    loose[chosen] = ~firm & ((sort == 0) | (wide < MOST))
    return result, loose


def _evidence(place: Array) -> Array:
    return np.clip(2 * (place / _CENTRAL - 1), -1, 1) * MOST
