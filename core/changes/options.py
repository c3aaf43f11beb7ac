"""The places on the other layer that each span could pair with, and what each would gain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import (
    Array,
    Columns,
    batches,
    group_batches,
    run_argmax,
    run_ends,
    run_starts,
    sort_order,
)
from ..geometry import plane
from .doubling import FAINT, MOST, worth_beside
from .other_layer import OtherLayer
from .sections import VIEW, Looker, Sightings
from .sizes import Sizes
from .spans import PARALLEL, Spans
from .worth import Worth, in_order

#: Options are priced and chosen so many at a time, to bound memory.
AT_ONCE = 300_000
#: A lone line whose two partners are about as near picks one by the compass, so that tiles agree.
_TIE, _COMPASS = 0.3, np.exp(1j)


@dataclass(frozen=True)
class Options(Columns):
    """Span by span. Gains are for a metre."""

    seeker: Array
    span: Array
    station: Array
    gap: Array
    pair: Array  #: the gain as main partners, whatever else is near
    main: Array  #: the same, less what the rest of the cross-section loses by it
    beside: Array  #: the gain as a second line of a span that has another partner
    loose: Array  #: whether that is no more than likely, as for a ramp

    @staticmethod
    def of(found: Sightings, gains: tuple[Array, Array, Array], loose: Array) -> Options:
        seeker, span = (x.astype(np.int32, copy=False) for x in (found.seeker, found.span))
        gap, pair, main, beside = (x.astype(np.float32) for x in (np.abs(found.offset), *gains))
        return Options(seeker, span, found.station, gap, pair, main, beside, loose)


def first_look(spans: Spans, looker: Looker, other: OtherLayer, sizes: Sizes) -> Sightings:
    """A first look from the spans near the other layer, cut short beside a tight pair."""
    span = np.flatnonzero((spans.lookout == np.arange(len(spans))) & ~spans.shared)
    view, middles = VIEW * sizes.reach, spans.middle.take(span, axis=0)
    near = other.may_be_near(middles, spans.layer[span], view, sizes.grain)
    return looker.look(span[near], view, sizes.lane / 2)


def look_again(
    spans: Spans, looker: Looker, seen: Sightings, swept: Array, sizes: Sizes
) -> tuple[Sightings, Sightings]:
    """The sure pairs, and the whole cross-sections of the other spans.

    A pair is sure if nothing else is in sight, and the optimum does not sweep the line elsewhere.
    """
    theirs, starts = ~seen.own(spans), run_starts(seen.seeker)
    sole = theirs & starts & run_ends(starts) & ~spans.shared.take(seen.span)
    leftward = (swept * plane.as_complex(spans.direction).conj()).imag.astype(np.float32)
    leftward = leftward.take(seen.seeker)
    sole &= (leftward * seen.offset >= 0) & (np.abs(leftward) < 1.5)
    cut_short = seen.seeker[theirs & ~sole & (np.abs(seen.offset) < sizes.lane / 2)]
    again = np.bincount(cut_short, minlength=len(spans)) > 0
    rest = seen.take(np.flatnonzero(~sole & ~again.take(seen.seeker)))
    rest = rest.plus(looker.look(np.flatnonzero(again), VIEW * sizes.reach))
    sure = seen.take(np.flatnonzero(sole)).plus(_on_the_same_ground(spans))
    return sure, rest.take(sort_order(rest.seeker))


def find_options(worth: Worth, sure: Sightings, seen: Sightings, other: OtherLayer) -> Options:
    spans = worth.spans
    free, own = np.bincount(sure.seeker, minlength=len(spans)) == 0, seen.own(spans)
    parts = [sure.take(batch) for batch in batches(max(len(sure), 1), AT_ONCE)]
    priced = [_on_their_own(worth, part, part.across(spans)) for part in parts]
    for batch in group_batches(seen.seeker, AT_ONCE):
        if not own[batch].all():
            priced.append(_in_sections(worth, seen.take(batch), own[batch], free))
    found = Options.join(priced)
    del priced
    found = found.plus(_at_nearest_places(worth, found, other))
    kept = np.flatnonzero((found.gap <= worth.sizes.reach) | (found.beside > 0))
    return found.take(kept.take(sort_order(found.seeker.take(kept))))


def _on_the_same_ground(spans: Spans) -> Sightings:
    span = np.flatnonzero(spans.shared).astype(np.int32)
    counts = spans.strokes.problem.layers[spans.piece[span]]
    span = span[np.sign(counts[:, 0]) == np.sign(counts[:, 1])]
    twin = spans.twin(span).astype(np.int32)
    return Sightings(span, twin, spans.middle_stations[twin], np.zeros(len(span), np.float32))


def _at_nearest_places(worth: Worth, found: Options, other: OtherLayer) -> Options:
    """For cancelled lines that wind or bend, so that no ray finds a partner alongside."""
    spans, sizes, strokes = worth.spans, worth.sizes, worth.spans.strokes
    asks = (worth.swept != 0) & (spans.lookout == np.arange(len(spans))) & ~spans.shared
    asks[found.seeker[found.pair > MOST]] = False
    span, rows = np.flatnonzero(asks), np.flatnonzero(asks.take(found.seeker))
    leg, station, gap = other.nearest(spans.middle[span], spans.layer[span], sizes.reach)
    least = np.full(len(spans), np.inf)
    np.minimum.at(least, found.seeker[rows], found.gap[rows])
    # A line's end is nearest to all that lies beyond it, and a slanting ray meets a line late.
    inner = strokes.room(station, strokes.stroke[leg]).min(axis=1) > sizes.hair / 100
    nearest = Sightings(span, spans.at(leg, station), station, gap)
    nearest = nearest.take(inner & (gap < PARALLEL**2 * least[span]))
    return _on_their_own(
        worth, nearest, spans.towards(nearest.seeker, nearest.span, nearest.station)
    )


def _on_their_own(worth: Worth, found: Sightings, across: Array) -> Options:
    """Options with no cross-section to fit into."""
    seeker, gap = found.seeker, np.abs(found.offset)
    pair = np.where(worth.spans.shared[seeker], 1, worth.of(seeker, found.span, across))
    pair = np.where(pair > 0, pair * worth.sizes.likelihood(gap), -FAINT)
    return Options.of(found, (pair, pair, np.full(len(gap), -FAINT)), gap < 0)


def _in_sections(worth: Worth, seen: Sightings, own: Array, free: Array) -> Options:
    found, spans = seen.take(np.flatnonzero(~own)), worth.spans
    seeker, gap, across = found.seeker, np.abs(found.offset), found.across(spans)
    pair = worth.of(seeker, found.span, across)
    main, starts = in_order(worth, seen, own, free.take(seen.span), pair), run_starts(seeker)
    first, group = np.flatnonzero(starts), np.cumsum(starts) - 1
    # Order ranks a line's partners. The gap to the best of them says how likely that reading is.
    likelihood = worth.sizes.likelihood(gap)
    likely = likelihood.take(run_argmax(first, main).take(group))
    main = np.where(main > 0, main * likely, main)
    neighbours = np.bincount(seen.seeker[own], minlength=len(spans)).take(seeker)
    remote, favoured = worth.remoteness(seeker, found.span, gap), (across * _COMPASS).real < 0
    pair, tied = pair * likelihood, favoured & (remote < _TIE) & (neighbours == 0)
    remote += _TIE * (np.logical_or.reduceat(tied, first).take(group) & ~favoured)
    loss = likely * remote / (1 + neighbours) ** 3
    main = np.maximum(main - loss, -MOST)
    # In a bundle, the gain that a line's best partner brings is shared with the lines around.
    (beside, loose), best = worth_beside(worth, seen, own), run_argmax(first, main).take(group)
    beside -= ((pair - main) * (main > FAINT / 2)).take(best) * (best != np.arange(len(best)))
    # No line is a spare where the layers have equally many, and the optimum cancels them all.
    uncancelled = seen.seeker[worth.swept.take(seen.span) * worth.swept.take(seen.seeker) == 0]
    even = np.diff(first, append=len(seeker)).take(group) == neighbours + 1
    beside[even & (np.bincount(uncancelled, minlength=len(spans)).take(seeker) == 0)] = -MOST
    return Options.of(found, (pair - loss, main, beside), loose)
