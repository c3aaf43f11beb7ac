"""Whole-array idioms that stand in for loops over ragged groups."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

Array = np.ndarray


#: Work on this many items at a time keeps its temporary arrays small and in the cache.
BATCH = 30_000
#: Sorting this many items by comparison takes less time than setting up a sparse matrix.
_FEW = 2000

Same = TypeVar("Same", bound="Columns")


class Columns:
    """A base for dataclasses whose fields all have a row for each item."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def take(self: Same, which: Any) -> Same:
        columns = vars(self).values()
        return type(self)(*(x.take(which) if isinstance(x, Columns) else x[which] for x in columns))

    @classmethod
    def join(cls: type[Same], parts: Sequence[Same]) -> Same:
        """Of one or more parts whose fields are arrays."""
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts))))

    def plus(self: Same, more: Same) -> Same:
        pairs = zip(vars(self).values(), vars(more).values())
        return type(self)(
            *(a.plus(b) if isinstance(a, Columns) else np.concatenate([a, b]) for a, b in pairs)
        )


def weighted_median(values: Array, weights: Array) -> float:
    """NaN is passed over, and is the result if there is nothing else."""
    order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    totals = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(totals, totals[-1] / 2)]]) if len(order) else np.nan


def batches(count: int, size: int = BATCH) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]


def group_batches(group: Array, size: int = BATCH) -> list[slice]:
    """Slices of about this size that do not cut a run of equal labels."""
    starts = np.flatnonzero(run_starts(group))
    starts = starts[run_starts(starts // size)].tolist()
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(group)])]


def expand(counts: Array) -> tuple[Array, Array]:
    """For groups of the given sizes, each member's group and its rank within the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts).take(group)


def run_starts(*keys: Array) -> Array:
    """Mask of the positions where a run of equal keys begins."""
    starts = np.zeros(len(keys[0]), bool)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def run_ends(starts: Array) -> Array:
    """Mask of each run's last position, from the mask of its first."""
    return np.concatenate([starts[1:], starts[:1]])


def group_order(group: Array, count: int) -> Array:
    """The stable order of labels below ``count``, in linear time."""
    if len(group) < _FEW:
        return np.argsort(group, kind="stable")
    # Transposing a matrix with one entry in each row is a counting sort.
    rows = np.arange(len(group) + 1, dtype=np.int32)
    entries = np.ones(len(group), np.int8), group.astype(np.int32), rows
    return csr_matrix(entries, (len(group), count)).tocsc().indices.astype(np.intp)


def sort_order(keys: Array) -> Array:
    """What a stable ``argsort`` of numbers gives, in less than half its time."""
    if len(keys) < _FEW or keys.dtype.kind not in "if" or keys.itemsize < 4:
        return np.argsort(keys, kind="stable")
    if (keys[1:] >= keys[:-1]).all():
        return np.arange(len(keys))
    low, width = keys.min(), float(keys.max()) - float(keys.min())
    if keys.dtype.kind == "i" and width < 2 * len(keys):
        return group_order(keys - low, int(width) + 1)
    if not 1e-200 < width < 1e200:
        return np.argsort(keys, kind="stable")
    # Deal the keys into buckets. The stable sort is quick on what is nearly in order.
    order = group_order(np.subtract(keys, low, dtype=float) * (len(keys) / width), len(keys) + 1)
    return order.take(np.argsort(keys.take(order), kind="stable"))


def order_by(*keys: Array) -> Array:
    """The stable order by the first key, then by the second, and so on; faster than ``lexsort``."""
    order = sort_order(keys[-1])
    for key in keys[-2::-1]:
        order = order.take(sort_order(key.take(order)))
    return order


def distinct_pairs(a: Array, b: Array, count: int) -> tuple[Array, Array, Array]:
    """The distinct unordered pairs of indices below ``count``, sorted, and which each given is."""
    low, high = np.minimum(a, b), np.maximum(a, b)
    order = group_order(high, count)
    order = order.take(group_order(low.take(order), count))
    starts = run_starts(low.take(order), high.take(order))
    first = order[starts]
    return low.take(first), high.take(first), _unsort(np.cumsum(starts) - 1, order)


def distinct(keys: Array) -> tuple[Array, Array]:
    """Where each distinct key first occurs, by key, and which of them each key is."""
    order = sort_order(keys)
    starts = run_starts(keys.take(order))
    return order[starts], _unsort(np.cumsum(starts) - 1, order)


def _unsort(values: Array, order: Array) -> Array:
    result = np.empty_like(values)
    result[order] = values
    return result


def group_argmax(group: Array, values: Array) -> Array:
    """Index of the largest value in each group that occurs, by group; the first one wins a tie."""
    if not len(group):
        return np.empty(0, np.intp)
    order = sort_order(group)
    return order.take(run_argmax(np.flatnonzero(run_starts(group.take(order))), values.take(order)))


def run_argmax(first: Array, values: Array) -> Array:
    """``group_argmax`` of runs that cover the values, given the index where each one begins."""
    best = np.maximum.reduceat(values, first).repeat(np.diff(first, append=len(values)))
    winners = np.flatnonzero(values == best)
    return winners if len(winners) == len(first) else winners.take(np.searchsorted(winners, first))


def sum_by(group: Array, values: Array, count: int) -> Array:
    """The float sum of the values in each of ``count`` groups."""
    return np.bincount(group, values, count).astype(float, copy=False)


def share(part: float, whole: float) -> float:
    """A ratio that rounding cannot lift above 1, and that is 0 of nothing."""
    return float(min(part / whole, 1)) if whole else 0.0


def pair_keys(a: Array, b: Array, count: int) -> Array:
    """One integer for each unordered pair of indices below ``count``."""
    return np.minimum(a, b).astype(np.int64) * count + np.maximum(a, b)


def components(a: Array, b: Array, count: int) -> Array:
    """Component labels of the graph on ``count`` nodes with the edges a–b."""
    # From pairs, SciPy would also sort each row and add up its repeats.
    rows = np.append(0, np.cumsum(np.bincount(a, minlength=count)))
    graph = csr_matrix((np.ones(len(a)), b.take(group_order(a, count)), rows), (count, count))
    return connected_components(graph, directed=False)[1]


def two_colour(a: Array, b: Array, differ: Array, count: int) -> tuple[Array, Array]:
    """Signs that differ across just the marked edges, 0 where none can, and component labels."""
    # Node 2i is i with one sign, and 2i + 1 is i with the other.
    a, b = 2 * a, 2 * b + differ
    plus, minus = components(np.append(a, a ^ 1), np.append(b, b ^ 1), 2 * count).reshape(-1, 2).T
    return np.sign(minus - plus), np.minimum(plus, minus)


def interval_at(stations: Array, station: Array) -> Array:
    """The interval between ascending stations that holds each station."""
    return np.searchsorted(stations[1:-1], station, side="right")


def standing_clear(stations: Array, cuts: Array, clearance: float) -> Array:
    """Mask of the ascending cuts that are clear of the stations, and of the cut before."""
    at = interval_at(stations, cuts)
    room = np.minimum(cuts - stations[at], stations[at + 1] - cuts)
    return np.minimum(room, np.diff(cuts, prepend=-np.inf)) > clearance


def interval_within(stations: Array, station: Array, first: Array, last: Array) -> Array:
    """``interval_at``, kept from ``first`` to ``last``. Where those are equal, it costs nothing."""
    found, several = first.astype(np.intp), np.flatnonzero(first < last)
    after = np.searchsorted(stations, station.take(several), side="right")
    found[several] = np.minimum(np.maximum(after - 1, first.take(several)), last.take(several))
    return found
