"""The best option, or none, for each item of a row, where taking up or leaving an option costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, group_order, run_argmax, run_ends, run_starts, sum_by


@dataclass(frozen=True)
class Tracks:
    """A row for each option, item by item. Items with consecutive numbers follow each other."""

    item: Array
    previous: Array  #: the option of the item before that this one continues for free, or −1
    enter: Array  #: the cost of taking it up here
    leave: Array  #: and of leaving it after this item


def best_options(tracks: Tracks, gain: Array) -> Array:
    """The options, one for an item at most, with the most gain less costs (Viterbi).

    For speed, a choice changes only between blocks of like items, so it can fall short of the best.
    """
    if not len(gain):
        return np.empty(0, np.intp)
    starts, index = run_starts(tracks.item), np.arange(len(gain))
    first, item = np.flatnonzero(starts), np.cumsum(starts) - 1
    count = np.diff(first, append=len(gain))
    linked = np.logical_or.reduceat(tracks.previous >= 0, first)

    # Items with the same options, the same favourite and no cheaper change between are one block.
    best = run_argmax(first, gain)
    favourite = np.where(gain.take(best) > 0, best - first, -1)
    steady = (tracks.previous == index - count.take(item)) & (tracks.previous >= 0)
    steady &= 2 * tracks.enter > tracks.enter.take(tracks.previous)
    steady &= 2 * tracks.leave.take(tracks.previous) > tracks.leave
    opens = run_starts(count, favourite) | ~np.logical_and.reduceat(steady, first)
    heads, tails = np.flatnonzero(opens.take(item)), np.flatnonzero(run_ends(opens).take(item))
    block = np.cumsum(opens) - 1
    merged = (np.cumsum(count[opens]) - count[opens]).take(block).take(item) + index - first[item]
    previous = np.append(merged, -1).take(tracks.previous.take(heads))
    costs = tracks.enter.take(heads), tracks.leave.take(tails)
    blocks = Tracks(block.take(item.take(heads)), previous, *costs)
    return np.flatnonzero(_viterbi(blocks, sum_by(merged, gain, 0), ~linked[opens]).take(merged))


def _viterbi(tracks: Tracks, gain: Array, heads: Array) -> Array:
    """Mask of the chosen options. All rows advance together; ``heads`` marks their first items."""
    items = np.arange(len(heads))
    turn = items - np.maximum.accumulate(items * heads)
    order = group_order(turn.take(tracks.item), len(heads))
    bounds = np.searchsorted(turn.take(tracks.item.take(order)), np.arange(turn.max() + 2))
    # With the option still open, and with none open after each item. The last of each is spare.
    held, free = np.full(len(gain) + 1, -np.inf), np.zeros(len(heads) + 1)
    before = np.where(heads, -1, items - 1).take(tracks.item)
    stays = np.zeros(len(gain), bool)
    steps = [order[a:b] for a, b in zip(bounds, bounds[1:])]
    for option in steps:
        item, idle = tracks.item.take(option), free.take(before.take(option))
        fresh, going = idle - tracks.enter.take(option), held.take(tracks.previous.take(option))
        stays[option], free[item] = going >= fresh, idle
        held[option] = value = np.maximum(going, fresh) + gain.take(option)
        np.maximum.at(free, item, value - tracks.leave.take(option))
    closed = held[:-1] - tracks.leave
    best = run_argmax(np.flatnonzero(run_starts(tracks.item)), closed)
    choice = np.where(closed.take(best) > free.take(before.take(best)), best, -1)
    for option in reversed(steps):
        option = option[(choice.take(tracks.item.take(option)) == option) & stays.take(option)]
        choice[before.take(option)] = tracks.previous.take(option)
    return choice.take(tracks.item) == np.arange(len(gain))
