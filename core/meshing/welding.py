"""The step of noding that makes one of near vertices, and one of edges with the same ends."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, distinct, distinct_pairs
from ..geometry.near_points import close_points
from .trace import Trace

#: Knuth's multiplier, near 2³² over the golden ratio, which scatters consecutive numbers.
_SCRAMBLE = 2654435761


def weld_vertices(
    points: Array, pieces: Array, fresh: Array, cell: float, radius: float
) -> tuple[Array, Array, Array]:
    """Merge the ends of fresh pieces with vertices within the radius; tell which pieces moved."""
    if not len(points):
        return points, pieces, fresh
    # One vertex per cell first, so that a thousand crossings at one spot make no million pairs.
    x, y = (((axis - axis.min()) / cell).astype(np.int64) for axis in points.T)
    first, target = distinct(x * (y.max() + 1) + y)
    moved = first.take(target) != np.arange(len(points))
    points = points.take(first, axis=0)
    active = np.zeros(len(points), bool)
    active[target.take(pieces.compress(fresh, axis=0))] = True

    pairs = close_points(points, active, radius)
    if len(pairs):
        host = _choose_hosts(pairs, len(points))
        stays = host == np.arange(len(points))
        moved |= ~stays.take(target)
        points, target = points.compress(stays, 0), (np.cumsum(stays) - 1).take(host.take(target))
    return points, target.take(pieces), moved.take(pieces[:, 0]) | moved.take(pieces[:, 1])


def _choose_hosts(pairs: Array, count: int) -> Array:
    """For each vertex, itself or a neighbour that stays.

    Merging is not transitive, or a densely digitized line would shrink to a point.
    """
    # A scrambled order settles a chain of near vertices in few rounds.
    rank = (np.arange(count, dtype=np.int64) * _SCRAMBLE) % 2**32
    swap = rank[pairs[:, 0]] > rank[pairs[:, 1]]
    early, late = np.where(swap[:, None], pairs[:, ::-1], pairs).T
    host = np.arange(count)
    while len(early):
        yields = np.zeros(count, bool)
        yields[late] = True
        host[late[~yields[early]]] = early[~yields[early]]
        undecided = (host[early] == early) & (host[late] == late)
        early, late = early[undecided], late[undecided]
    return host


def weld_edges(pieces: Array, fresh: Array, trace: Trace, count: int) -> tuple[Array, Array, Trace]:
    """The distinct edges among the pieces, which of them are fresh, and the trace to them."""
    way = np.sign(pieces[:, 1] - pieces[:, 0]).astype(np.int8)
    proper = way != 0
    start, end = pieces.compress(proper, axis=0).T
    low, high, edge = distinct_pairs(start, end, count)
    is_fresh = np.zeros(len(low), bool)
    is_fresh[edge[fresh[proper]]] = True
    target = np.zeros(len(pieces), np.intp)
    target[proper] = edge
    return np.stack([low, high], axis=1), is_fresh, trace.merged(target, way)
