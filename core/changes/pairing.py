"""One-to-one partners: the flat norm of each cross-section, which keeps a bundle's order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches
from ..geometry import plane
from .sections import DEPTH, LEFT, RIGHT, Sections
from .sizes import Sizes
from .spans import Spans

ALONE, MATCHED, DOUBLED = 0, 1, 2

#: By a condition: the cost that rules a choice out unless it holds.
_UNLESS = np.array([np.inf, 0], np.float32)


@dataclass(frozen=True)
class Partners:
    """A row for each span. Later steps revise it in place."""

    status: Array
    span: Array  #: the other layer's span that runs beside this one, or −1
    share: Array  #: how far along it the place is that faces this span's middle, if placed
    gap: Array  #: the distance to it, or else to the other layer, or infinity
    side: Array  #: on which side it lies

    def take_from(self, sections: Sections, span: Array, side: Array, rank: Array | int) -> None:
        slot = (2 * span + side) * DEPTH + rank
        self.span[span] = sections.span.take(slot)
        self.gap[span] = sections.gap.take(slot)
        self.side[span] = side
        if sections.share is not None:
            self.share[span] = sections.share.take(slot)

    def stations(self, spans: Spans) -> Array:
        """The places that face the spans' middles."""
        return spans.stations[self.span] + self.share * spans.length[self.span]

    def part(self, span: Array) -> None:
        self.status[span], self.span[span], self.gap[span] = ALONE, -1, np.inf


def pair_up(spans: Spans, sections: Sections, sizes: Sizes) -> Partners:
    count = len(spans)
    partners = Partners(
        np.zeros(count, np.int8),
        np.full(count, -1, np.int32),
        np.zeros(count, np.float32),
        np.full(count, np.inf),
        np.zeros(count, np.int8),
    )
    _pair_shared(spans, partners)
    sees = sections.sees()
    sure = np.flatnonzero(sections.settled & ~spans.shared)
    partners.take_from(sections, sure, sees[RIGHT][sure].astype(np.intp), 0)
    looks = spans.lookout == np.arange(count)
    doubtful = np.flatnonzero(looks & ~sections.settled & (sees[LEFT] | sees[RIGHT]))
    for batch in batches(len(doubtful)):
        span = doubtful[batch]
        slot = _partner_slots(*_lay_out(spans, sections, span), sizes.reach / 2) - DEPTH
        span, slot = span[slot != 0], slot[slot != 0]
        partners.take_from(sections, span, (slot > 0).astype(np.intp), np.abs(slot) - 1)
    partners.status[partners.span >= 0] = MATCHED
    followers = np.flatnonzero(~looks)
    for column in vars(partners).values():
        column[followers] = column.take(spans.lookout.take(followers))
    partners.part(_spurned(spans, partners, sizes))
    return partners


def same_line(spans: Spans, a: Array, b: Array, gap: Array, step: float) -> Array:
    """Whether spans are of one line, judged beside a gap that would part two lines."""
    offset = spans.middle[b] - spans.middle[a]
    follow = (spans.stroke[a] == spans.stroke[b]) & (
        np.abs(spans.stations[a] - spans.stations[b]) < 3 * step + gap
    )
    return follow | (np.abs(plane.cross(spans.direction[a], offset)) < gap / 4)


def _pair_shared(spans: Spans, partners: Partners) -> None:
    span = np.flatnonzero(spans.shared)
    counts = spans.strokes.problem.layers[spans.piece[span]]
    span = span[np.sign(counts[:, 0]) == np.sign(counts[:, 1])]
    twin = spans.firsts[spans.strokes.twin[spans.leg[span]]]
    partners.span[span], partners.gap[span], partners.share[span] = twin, 0, 0.5


def _lay_out(spans: Spans, sections: Sections, span: Array) -> tuple[Array, Array]:
    """``(2·DEPTH + 1, n)`` from left to right: offsets, and 1 own layer, −1 other, 0 nothing.

    A settled line is a wall: it is taken, and no pair crosses it.
    """
    seen, gaps = (
        np.ascontiguousarray(column.take(span, axis=0).transpose(2, 1, 0))
        for column in (sections.span, sections.gap)
    )
    free = (seen >= 0) & ~sections.settled.take(seen)
    own = spans.layer.take(seen) == spans.layer.take(span)
    gaps = np.minimum(gaps, np.finfo(gaps.dtype).max)
    gaps[0] *= free[0]
    for rank in range(1, DEPTH):
        free[rank] &= free[rank - 1]
        gaps[rank] = np.maximum(gaps[rank] * free[rank], gaps[rank - 1])
    signs, here = (2 * own.view(np.int8) - 1) * free, np.zeros((1, len(span)), np.int8)
    offsets = np.concatenate([-gaps[::-1, LEFT], here, gaps[:, RIGHT]])
    return offsets, np.concatenate([signs[::-1, LEFT], here + 1, signs[:, RIGHT]])


def _partner_slots(offsets: Array, signs: Array, scale: float) -> Array:
    """The slot that the middle one pairs with, or the middle itself.

    A line left out costs 1, and each pair its gap over the scale. The state of the dynamic
    programme is the winding: how many more of one layer's lines are open than of the other's.
    """
    slots, count = signs.shape
    winding = np.abs(np.arange(-DEPTH, DEPTH + 1, dtype=np.float32))[:, None]
    # A row for each winding, between two that stay out of reach.
    cost = np.full((len(winding) + 2, count), np.inf, np.float32)
    cost[DEPTH + 1] = 0
    widths = (np.diff(offsets, axis=0, prepend=offsets[:1]) / scale).astype(np.float32)
    used = np.zeros((slots, len(winding), count), bool)
    for slot, (width, sign) in enumerate(zip(widths, signs)):
        # Only these windings can be reached by now, and still be closed by the end.
        most = min(slot + 1, slots - slot)
        low, high = max(DEPTH - most, 0), min(DEPTH + most + 1, len(winding))
        now = cost[low + 1 : high + 1]
        now += winding[low:high] * width
        opened = cost[low:high] + _UNLESS.take(sign > 0)
        paired = np.minimum(opened, cost[low + 2 : high + 2] + _UNLESS.take(sign < 0))
        now += np.abs(sign)
        np.less(paired, now, out=used[slot, low:high])
        np.minimum(now, paired, out=now)
    place, chosen = np.arange(count) + DEPTH * count, np.zeros(signs.shape, np.int8)
    for slot in reversed(range(slots)):
        chosen[slot] = signs[slot] * used[slot].take(place)
        place -= chosen[slot].astype(np.intp) * count
    # The k-th chosen line of one layer pairs with the k-th of the other.
    left = (chosen[: DEPTH + 1] > 0).sum(axis=0, dtype=np.int8)
    partner = np.zeros(count, np.int8)
    for is_other in chosen < 0:
        left -= is_other
        partner += left > 0
    return np.where(chosen[DEPTH] > 0, partner, DEPTH)


def _spurned(spans: Spans, partners: Partners, sizes: Sizes) -> Array:
    """The spans whose partner, seeing more of its own side, has chosen another line."""
    span = np.flatnonzero((partners.span >= 0) & ~spans.shared)
    partner = partners.span[span]
    rival = partners.span[partner]
    span, partner, rival = (x[(rival >= 0) & (rival != span)] for x in (span, partner, rival))
    other = ~same_line(spans, span, rival, partners.gap[span], sizes.step)
    # Of two that each hold the other's choice, the one with the narrower gap stays.
    chosen_back = partners.span[rival] >= 0
    chosen_back &= spans.stroke[partners.span[rival]] == spans.stroke[partner]
    return span[other & chosen_back]
