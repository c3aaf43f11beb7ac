"""Telling a second carriageway from a road that is really absent.

Both have a line of the other layer beside them, the *host*, that is paired with another. If the
host lies between the two, it stands for both. If it hugs its partner, the other road is absent.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, run_starts, sum_by
from ..geometry import plane
from .pairing import ALONE, DOUBLED, MATCHED, Partners
from .sections import LEFT, RIGHT, Sections
from .sizes import Sizes
from .spans import Spans
from .stretches import Stretches, weigh

#: The host's place from its partner (0) to the spare line (1), beyond which it stands for both.
_CENTRAL = 0.2
#: A place this far from ``_CENTRAL`` is one full unit of evidence for each metre.
_TELLING = 0.1
#: The most that a metre can say against doubling; for it, the most is 1.
_VETO = 2.0
#: A host this much nearer its partner than the spare line follows the partner alone.
_HUGGING = 0.08
#: Unless this many more lines flank it: in a bundle, it lies near one of them by chance.
_BUNDLE = 3
#: A line with no mirror image beyond the host, as a service road outside two carriageways.
_LOPSIDED = 0.6
#: A host outside both lines stands for both only if it is about as far from either.
_OUTSIDE = 0.6
#: In grains: the evidence needed to change the verdict along a line, and at a junction.
_SWITCH, _SWITCH_AT_JUNCTION = 3.0, 0.5
#: Within about 14° of parallel, which a slip road is only at its ends.
_ALONG = 0.97
#: In steps. A gap that changes by more from one span to the next is to another line.
_JUMP = 2
#: In grains. A dual carriageway goes on across an interruption this long.
_INTERRUPTION = 6
#: With the host this near the middle, the compass picks the partner, so that tiles agree.
_TIE, _COMPASS = 0.25, np.array([0.6157, 0.788])


def find_doubled(spans: Spans, sections: Sections, partners: Partners, sizes: Sizes) -> Array:
    """Mark what is doubled. Gives a mask of the spans that keep beside a host of another road."""
    spare = np.flatnonzero((partners.status == ALONE) & np.logical_or(*sections.sees()))
    (left, left_rank), (right, right_rank) = (
        _centrality(spans, sections, partners, spare, side, sizes) for side in (LEFT, RIGHT)
    )
    place, side = np.maximum(left, right), (right > left).astype(np.intp)
    rank, hosted = np.where(right > left, right_rank, left_rank), place >= 0

    evidence = np.where(partners.status == MATCHED, 1 - partners.gap / sizes.reach, -1)
    evidence[spare[hosted]] = np.clip((place[hosted] - _CENTRAL) / _TELLING, -_VETO, 1)
    # A span with nothing beside it says little at a junction, where lines turn in.
    switch = np.where(spans.degree[:, 0] > 2, _SWITCH_AT_JUNCTION, _SWITCH) * sizes.grain
    switch[run_starts(spans.stroke)] = 0
    doubled = hosted & weigh(evidence * spans.length, switch)[spare]
    partners.take_from(sections, spare[doubled], side[doubled], rank[doubled])
    partners.status[spare[doubled]] = DOUBLED

    host, apart = sections.span[spare, side, rank], np.zeros(len(spans), bool)
    along = np.abs(plane.dot(spans.direction[spare], spans.direction[host])) > _ALONG
    apart[spare] = hosted & along & ~doubled
    return apart


def _centrality(
    spans: Spans, sections: Sections, partners: Partners, spare: Array, side: int, sizes: Sizes
) -> tuple[Array, Array]:
    """How central the host on one side is (−1 for no host), and its rank in the section."""
    seen, layer = sections.span[:, side].take(spare, axis=0), spans.layer.take(spare)
    ranks, places = np.zeros(len(spare), np.intp), np.full(len(spare), -1.0)
    hosted = np.zeros(len(spare), bool)
    for depth, line in enumerate(seen.T):
        first = (line >= 0) & (spans.layer.take(line) != layer) & ~hosted
        ranks[first], hosted = depth, hosted | first
    row = np.flatnonzero(hosted)
    span, rank = spare[row], ranks[row]
    host, gap = seen[row, rank], np.maximum(sections.gap[span, side, rank], 1e-12)

    far_side = side ^ (plane.dot(spans.direction[span], spans.direction[host]) < 0)
    beyond = sections.span[host, far_side]
    theirs = partners.span[beyond]
    mirrors = (beyond >= 0) & (spans.layer[beyond] == spans.layer[span, None])
    mirrors &= (theirs < 0) | (spans.stroke[theirs] == spans.stroke[host, None])
    mirrors = np.logical_and.accumulate(mirrors, axis=1)
    count = mirrors.sum(axis=1)
    widest = np.where(mirrors, sections.gap[host, far_side], 0).max(axis=1)
    place = widest / (widest + gap) * np.where((count == 1) & (rank == 1), _LOPSIDED, 1)

    closeness = np.minimum(partners.gap[host] / gap, 1)
    place = np.where(mirrors[:, 0], place, closeness * _OUTSIDE * (gap <= sizes.reach))
    bundle = (count > 0) & (count + rank + _others(spans, sections, span, side) >= _BUNDLE)
    place = np.where((closeness < _HUGGING) & ~bundle, np.minimum(place, closeness), place)
    apart = gap + np.where(mirrors[:, 0], sections.gap[host, far_side, 0], 0)
    places[row] = np.where(apart < sizes.lane, 1, np.minimum(place, 0.5))
    return places, ranks


def _others(spans: Spans, sections: Sections, span: Array, side: int) -> Array:
    """How many lines of its own layer lie next to a span, on its side away from the host."""
    behind = sections.span[span, 1 - side]
    own = (behind >= 0) & (spans.layer[behind] == spans.layer[span, None])
    return np.logical_and.accumulate(own & ~sections.settled[behind], axis=1).sum(axis=1)


def drop_chance_pairs(spans: Spans, partners: Partners, sizes: Sizes) -> None:
    """A pair must be long enough to pay for crossing its gap at both ends, as in the flat norm."""
    paired = partners.status != ALONE
    jumps = np.abs(np.diff(np.where(paired, partners.gap, 0), prepend=0)) > _JUMP * sizes.step
    stretches = Stretches.of(spans, paired, jumps)
    worth = np.maximum(1 - partners.gap[stretches.span] / sizes.reach, 0)
    gain = stretches.total(spans.length[stretches.span] * worth)
    crossing = (partners.gap[stretches.first] + partners.gap[stretches.last]) / 2
    at_junction = (stretches.end_degrees(spans) > 2).any(axis=1)
    flanked = (stretches.neighbours(spans, partners.status) == ALONE).all(axis=1)
    touch = flanked & (stretches.length < np.where(at_junction, sizes.lane, sizes.hair))
    partners.part(stretches.spans_of((gain < crossing) | touch))


def keep_to_one_side(spans: Spans, sections: Sections, partners: Partners, sizes: Sizes) -> None:
    """Pair a centre line with the same carriageway all along, where noise would swap them."""
    centre = np.flatnonzero((partners.status == MATCHED) & np.logical_and(*sections.sees()))
    flanks = sections.span[centre, :, 0]
    hosts = partners.span[flanks]
    between = ((hosts >= 0) & (spans.stroke[hosts] == spans.stroke[centre, None])).all(axis=1)
    centre = centre[between]

    starts = run_starts(spans.stroke[centre])
    starts[1:] |= np.diff(spans.stations[centre]) > _INTERRUPTION * sizes.grain
    road, length = np.cumsum(starts) - 1, spans.length[centre]
    left, right = sections.gap[centre, :, 0].T
    lean = (left - right) / np.maximum(left + right, 1e-12)
    lean = (
        lean + _TIE * np.sign(sum_by(road, length * (spans.direction[centre] @ _COMPASS), 0))[road]
    )
    side = np.full(len(spans), -1)
    side[centre] = (sum_by(road, length * lean, 0) > 0)[road]
    partners.take_from(sections, centre, side[centre], 0)

    guest = np.flatnonzero((partners.span >= 0) & (side[partners.span] >= 0))
    host = partners.span[guest]
    innermost = sections.span[guest, partners.side[guest], 0] == host
    same_way = plane.dot(spans.direction[guest], spans.direction[host]) > 0
    chosen = innermost & ((partners.side[guest] ^ same_way) == side[host])
    partners.status[guest] = np.where(chosen, MATCHED, DOUBLED)
