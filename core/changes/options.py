"""The places on the other layer that each span could pair with, and what each would gain."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Array, Columns, group_batches, run_argmax, run_ends, run_starts, sort_order
from ..flow.complex import Solution
from .classes import Classes, affinities, forking
from .doubling import FAINT, MOST, worth_beside
from .other_layer import OtherLayer
from .sections import CLEAR, DEPTH, VIEW, Looker, Sightings
from .sizes import Sizes
from .spans import Spans
from .worth import Worth, in_order, swept_sides

#: The nearest place in any direction is an option, unless a line alongside is about as near.
_SAME_PLACE = 1.4
_NP = 3
_TIE, _COMPASS = 0.04, np.exp(1j)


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


def find_options(
    spans: Spans,
    looker: Looker,
    other: OtherLayer,
    sizes: Sizes,
    classes: Classes | None,
    solution: Callable[[], Solution],
) -> Options:
    """The solution is asked for late, as a worker may still be at it."""
    looks = np.flatnonzero((spans.lookout == np.arange(len(spans))) & ~spans.shared)
    view = VIEW * sizes.reach
    looks = looks[
        other.may_be_near(
            spans.middle.take(looks, axis=0), spans.layer[looks], view, 2 * sizes.step
        )
    ]
    tight = sizes.grain / 2 / CLEAR
    seen = looker.look(looks, view, tight)
    theirs = spans.layer.take(seen.span) != spans.layer.take(seen.seeker)
    sole = theirs & run_ends(starts := run_starts(seen.seeker)) & starts & ~spans.shared[seen.span]
    sure = seen.take(np.flatnonzero(sole)).plus(_on_the_same_ground(spans))
    free, cut_short = np.ones(len(spans), bool), np.zeros(len(spans), bool)
    free[sure.seeker], cut_short[seen.seeker[theirs & (np.abs(seen.offset) < tight)]] = False, True
    seen = seen.take(np.flatnonzero((free & ~cut_short).take(seen.seeker)))
    seen = seen.plus(looker.look(np.flatnonzero(cut_short & free), view))
    seen = seen.take(sort_order(seen.seeker))
    own = spans.layer.take(seen.span) == spans.layer.take(seen.seeker)

    sort = classes.of_spans(spans) if classes else np.zeros(len(spans), np.int32)
    plain = sure.plus(seen.take(seen.plain(spans))) if classes else sure.take(slice(0))
    near = np.union1d(sure.seeker, seen.seeker[~own]) if classes else plain.seeker
    affinity = affinities(spans, sort, near, plain.seeker, plain.span)
    worth = Worth(
        spans, sizes, swept_sides(spans, solution(), sizes), sort, affinity, forking(spans, sizes)
    )

    found = _on_their_own(worth, sure, sure.across(spans), np.full(len(sure), -FAINT))
    for batch in group_batches(seen.seeker, 200_000):
        if not own[batch].all():
            found = found.plus(_in_sections(worth, seen.take(batch), own[batch], free))
    # Among GPS tracks, a span cannot see past its own layer's lines.
    close = seen.seeker[own & (np.abs(seen.offset) < sizes.lane)]
    crowded = np.bincount(close, minlength=len(spans)) >= DEPTH // 3
    served = np.bincount(found.seeker[found.pair > MOST], minlength=len(spans)) > 0
    nearest = _nearest_places(
        spans, other, looks[(~served & (crowded | (worth.swept != 0)))[looks]], found, sizes
    )
    in_crowd = crowded[nearest.seeker] & (nearest.offset < sizes.grain)
    across = spans.towards(nearest.seeker, nearest.span, nearest.station)
    found = found.plus(_on_their_own(worth, nearest, across, np.where(in_crowd, FAINT, -FAINT)))
    found = found.take((found.gap <= sizes.reach) | (found.beside > 0))
    return found.take(sort_order(found.seeker))


def _on_the_same_ground(spans: Spans) -> Sightings:
    span = np.flatnonzero(spans.shared)
    counts = spans.strokes.problem.layers[spans.piece[span]]
    span = span[np.sign(counts[:, 0]) == np.sign(counts[:, 1])]
    twin = spans.twin(span)
    return Sightings(span, twin, spans.middle_stations[twin], np.zeros(len(span)))


def _nearest_places(
    spans: Spans, other: OtherLayer, seekers: Array, alongside: Options, sizes: Sizes
) -> Sightings:
    """For lines that wind or bend, which no ray finds alongside. A line's end is no such place."""
    strokes, middles = spans.strokes, spans.middle.take(seekers, axis=0)
    leg, station, gap = other.nearest(middles, spans.layer[seekers], sizes.reach)
    least = np.full(len(spans), np.inf)
    least[seekers] = 2 * sizes.reach
    asked = np.flatnonzero(np.isfinite(least.take(alongside.seeker)))
    np.minimum.at(least, alongside.seeker.take(asked), alongside.gap.take(asked))
    room = strokes.room(station, strokes.stroke.take(leg))
    kept = (_SAME_PLACE * gap < least.take(seekers)) & (room.min(axis=1) > sizes.hair / 100)
    return Sightings(seekers[kept], spans.at(leg[kept], station[kept]), station[kept], gap[kept])


def _on_their_own(worth: Worth, found: Sightings, across: Array, beside: Array) -> Options:
    """Options with no cross-section to fit into."""
    seeker, gap = found.seeker, np.abs(found.offset)
    pair = np.where(worth.spans.shared[seeker], 1, worth.of(seeker, found.span, across))
    pair = np.where(pair > 0, pair * worth.sizes.saving(gap), -FAINT)
    return Options(seeker, found.span, found.station, gap, pair, pair, beside, gap < 0)


def _in_sections(worth: Worth, seen: Sightings, own: Array, free: Array) -> Options:
    found, spans = seen.take(np.flatnonzero(~own)), worth.spans
    seeker, gap, across = found.seeker, np.abs(found.offset), found.across(spans)
    pair, saving = worth.of(seeker, found.span, across), worth.sizes.saving(gap)
    main = in_order(worth, seen, own, free.take(seen.span), pair)
    # The saving counts twice against standing beside a host, since a wide gap is less likely.
    pair, main = pair * saving, np.where(main > 0, main * saving, main)
    neighbours = np.bincount(seen.seeker[own], minlength=len(spans)).take(seeker)
    remote = worth.remoteness(seeker, found.span, gap) / (1 + neighbours) ** _NP
    # With a centre line near the middle, the compass picks its partner, so that tiles agree.
    remote += _TIE * pair * ((across * _COMPASS).real > 0)
    main = np.maximum(main - remote, -MOST)
    # In a bundle, the gain that a line's best partner brings is shared with the lines around.
    starts = run_starts(seeker)
    best = run_argmax(np.flatnonzero(starts), main).take(np.cumsum(starts) - 1)
    beside, loose = worth_beside(worth, seen, own)
    beside -= ((pair - main) * (main > FAINT / 2)).take(best) * (best != np.arange(len(best)))
    return Options(seeker, found.span, found.station, gap, pair - remote, main, beside, loose)
