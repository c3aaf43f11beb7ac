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


@dataclass(frozen=True)
class Partners:
    """A row for each span. Later steps revise it in place."""

    status: Array
    span: Array  #: the other layer's span that runs beside this one, or −1
    share: Array  #: how far along it the place is that faces this span's middle
    gap: Array  #: the distance to it, or else to the other layer, or infinity
    side: Array  #: on which side it lies

    def take_from(self, sections: Sections, span: Array, side: Array, rank: Array | int) -> None:
        self.span[span] = sections.span[span, side, rank]
        self.share[span] = sections.share[span, side, rank]
        self.gap[span] = sections.gap[span, side, rank]
        self.side[span] = side

    def marks(self, spans: Spans) -> Array:
        """The places that face the spans' middles."""
        return spans.marks[self.span] + self.share * spans.length[self.span]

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
    sees = sections.span[:, :, 0] >= 0
    sure = np.flatnonzero(sections.settled & ~spans.shared)
    partners.take_from(sections, sure, sees[sure, RIGHT].astype(np.intp), 0)
    looks = spans.lookout == np.arange(count)
    doubtful = np.flatnonzero(looks & ~sections.settled & (sees[:, LEFT] | sees[:, RIGHT]))
    for batch in batches(len(doubtful)):
        span = doubtful[batch]
        slot = _partner_slots(*_lay_out(spans, sections, span), sizes.reach / 2) - DEPTH
        span, slot = span[slot != 0], slot[slot != 0]
        partners.take_from(sections, span, (slot > 0).astype(np.intp), np.abs(slot) - 1)
    partners.status[partners.span >= 0] = MATCHED
    for column in vars(partners).values():
        column[~looks] = column[spans.lookout[~looks]]
    partners.part(_spurned(spans, partners, sizes))
    return partners


def same_line(spans: Spans, a: Array, b: Array, gap: Array, step: float) -> Array:
    """Whether spans are of one line, judged beside a gap that would part two lines."""
    offset = spans.middle[b] - spans.middle[a]
    follow = (spans.stroke[a] == spans.stroke[b]) & (
        np.abs(spans.marks[a] - spans.marks[b]) < 3 * step + gap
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
    seen = sections.span[span]
    free = np.logical_and.accumulate((seen >= 0) & ~sections.settled[seen], axis=2)
    signs = np.where(spans.layer[seen] == spans.layer[span, None, None], 1, -1) * free
    gaps = np.maximum.accumulate(np.where(free, sections.gap[span], 0), axis=2)
    here = np.zeros((len(span), 1), np.int8)
    offsets = np.concatenate([-gaps[:, LEFT, ::-1], here, gaps[:, RIGHT]], axis=1)
    signs = np.concatenate([signs[:, LEFT, ::-1], here + 1, signs[:, RIGHT]], axis=1)
    return offsets.T.copy(), signs.T.astype(np.int8)


def _partner_slots(offsets: Array, signs: Array, scale: float) -> Array:
    """The slot that the middle one pairs with, or the middle itself.

    A line left out costs 1, and each pair its gap over the scale. The state of the dynamic
    programme is the winding: how many more of one layer's lines are open than of the other's.
    """
    winding = np.abs(np.arange(-DEPTH, DEPTH + 1, dtype=np.float32))[:, None]
    cost = np.where(winding == 0, 0, np.inf).astype(np.float32).repeat(offsets.shape[1], axis=1)
    widths = (np.diff(offsets, axis=0, prepend=offsets[:1]) / scale).astype(np.float32)
    used = []
    for width, sign in zip(widths, signs):
        cost += winding * width
        padded = np.pad(cost, ((1, 1), (0, 0)), constant_values=np.inf)
        paired = np.where(sign > 0, padded[:-2], padded[2:])
        used.append((paired < cost + 1) & (sign != 0))
        cost = np.where(used[-1], paired, cost + np.abs(sign))
    column, state = np.arange(offsets.shape[1]), np.full(offsets.shape[1], DEPTH)
    chosen = np.zeros(signs.shape, np.int8)
    for slot in reversed(range(len(signs))):
        chosen[slot] = signs[slot] * used[slot][state, column]
        state -= chosen[slot]
    # The k-th chosen line of one layer pairs with the k-th of the other.
    place = (chosen[: DEPTH + 1] > 0).sum(axis=0)
    slot = (np.cumsum(chosen < 0, axis=0) < place).sum(axis=0)
    return np.where(chosen[DEPTH] > 0, slot, DEPTH)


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
