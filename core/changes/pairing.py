"""Each span's choice among its options, made for whole strokes at once, and the other's reply.

A span whose choice is returned has a main partner. One whose choice has taken another is doubled.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand, group_batches, run_argmax, run_ends, run_starts, sum_by
from ..geometry import plane
from .optimizer import Tracks, best_options
from .options import AT_ONCE, Options
from .sizes import Sizes
from .spans import Spans

ALONE, MATCHED, DOUBLED = 0, 1, 2

#: In grains: the cost of taking up or leaving a partner where both lines go on, and at a junction.
_SWITCH, _SWITCH_AT_JUNCTION = 0.5, 0.125


@dataclass(frozen=True)
class Partners:
    """A row for each span."""

    status: Array
    span: Array  #: the other layer's span that stands for this one, or −1
    station: Array  #: the place on it that faces this span's middle
    gap: Array  #: the distance to it, or else to the other layer, or infinity
    way: Array  #: 1 where the two strokes run the same way, −1 if not, and 0 with no partner
    loose: Array  #: as in ``Options``

    def part(self, span: Array) -> None:
        self.status[span], self.span[span], self.gap[span], self.way[span] = ALONE, -1, np.inf, 0

    def join(self, span: Array, partner: Array, station: Array, gap: Array, way: Array) -> None:
        self.span[span], self.station[span], self.gap[span] = partner, station, gap
        self.status[span], self.way[span] = MATCHED, way

    def mark_doubled(self, spans: Spans, span: Array, sizes: Sizes) -> None:
        """Those of the spans whose partner has chosen another line."""
        rival, gap = self.span.take(self.span.take(span)), self.gap.take(span)
        self.status[span[~_same_line(spans, span, rival, gap, sizes)]] = DOUBLED


def _same_line(spans: Spans, span: Array, rival: Array, gap: Array, sizes: Sizes) -> Array:
    """Whether each rival, or −1, is the span or follows it. Strokes may end at different places."""
    same, stations = rival == span, spans.stations
    row = np.flatnonzero(~same & (rival >= 0))
    span, rival, gap = span.take(row), rival.take(row), gap.take(row)
    earlier, later = np.minimum(span, rival), np.maximum(span, rival)
    near = stations.take(later) - stations.take(earlier + 1) < 2 * (sizes.step + gap)
    same[row] = near & (spans.stroke.take(span) == spans.stroke.take(rival))
    row, span, rival, gap = (x.compress(~same.take(row)) for x in (row, span, rival, gap))
    offset = spans.middle.take(rival, axis=0) - spans.middle.take(span, axis=0)
    aside = plane.cross(spans.direction.take(span, axis=0), offset)
    same[row] = np.abs(aside) < np.minimum(gap, sizes.lane) / 4
    return same


def pair_up(spans: Spans, options: Options, sizes: Sizes) -> Partners:
    seeker, partner, count = options.seeker, options.span, len(spans)
    way = np.where(spans.cosine(seeker, partner) < 0, -1, 1).astype(np.int8)
    twins, on_network = spans.shared.take(seeker), spans.strokes.way.take(spans.leg)
    way[twins] = on_network[seeker[twins]] * on_network[partner[twins]]
    parts = group_batches(spans.stroke.take(seeker), AT_ONCE)
    tracks = [_tracks(spans, options.take(part), way[part], sizes) for part in parts]
    weight = sum_by(spans.lookout, spans.length, count).take(seeker).astype(np.float32)

    def choose(gain: Array) -> Array:
        choice = np.full(count, -1, np.int32)
        for part, own in zip(parts, tracks):
            chosen = best_options(own, gain[part] * weight[part].astype(float)) + part.start
            choice[seeker.take(chosen)] = chosen
        return choice.take(spans.lookout)

    # Each stroke chooses twice. The second time, what the others chose counts for half.
    hope = np.maximum(options.main, options.beside)
    choice = choose(hope)
    rival = np.append(partner, np.int32(-1)).take(choice).take(partner)
    returned = _same_line(spans, seeker, rival, options.gap, sizes)
    taken = np.append(returned, False).take(choice).take(partner)
    reply = np.select([returned, taken], [options.pair, options.beside], options.main)
    choice = choose((hope + reply) / 2)

    columns = partner, options.station, options.gap.astype(float), way, options.loose
    nones = (np.array(none, x.dtype) for none, x in zip((-1, 0, np.inf, 0, 0), columns))
    chosen = (np.append(column, none).take(choice) for column, none in zip(columns, nones))
    partners = Partners((choice >= 0).astype(np.int8), *chosen)
    middles = spans.middle_stations
    partners.station[:] += partners.way * (middles - middles.take(spans.lookout))
    partners.mark_doubled(spans, np.flatnonzero(choice >= 0), sizes)
    partners.status[partners.span[partners.status == MATCHED]] = MATCHED
    partners.part((partners.status == DOUBLED) & (partners.status.take(partners.span) != MATCHED))
    return partners


def _tracks(spans: Spans, options: Options, way: Array, sizes: Sizes) -> Tracks:
    """A pair pays for crossing its gap at each end, as in the flat norm, and for changing."""
    stroke, opens = spans.stroke.take(options.span), run_starts(spans.lookout)
    first, last = np.flatnonzero(opens), np.flatnonzero(run_ends(opens))
    item, heads = (np.cumsum(opens) - 1).take(options.seeker), run_starts(spans.stroke.take(first))
    counts = np.bincount(item + 1, minlength=len(first) + 1)
    row, rank = expand(counts.take(item) * ~heads.take(item))
    earlier = (np.cumsum(counts) - counts).take(item).take(row) + rank
    slack = (spans.stations.take(last + 1) - spans.stations.take(first)).take(item) / 2 + sizes.step
    jump = np.abs(options.station.take(row) - options.station.take(earlier))
    goes_on = stroke.take(row) == stroke.take(earlier)
    goes_on &= jump < (slack + 2 * options.gap).take(row) + slack.take(earlier)
    previous = np.full(len(item), -1, np.int32)
    row, earlier, jump = row[goes_on], earlier[goes_on], jump[goes_on]
    best = run_argmax(np.flatnonzero(run_starts(row)), -jump)
    previous[row.take(best)] = earlier.take(best)

    # It costs nothing more where either line ends.
    goes, costs = spans.strokes.room(options.station, stroke) > slack[:, None], []
    for end, (span, tips) in enumerate(((first, heads), (last, run_ends(heads)))):
        switch = np.where(spans.degree[:, end].take(span) > 2, _SWITCH_AT_JUNCTION, _SWITCH) * ~tips
        switch = switch.take(item) * np.where(way > 0, goes[:, end], goes[:, 1 - end])
        costs.append(options.gap * sizes.likelihood(options.gap) / 2 + sizes.grain * switch)
    return Tracks(item.astype(np.int32), previous, *(cost.astype(np.float32) for cost in costs))
