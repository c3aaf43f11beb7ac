"""Short routes between two places on a layer, for many pairs of places at once.

Not on ``geometry``'s graph: to build that would cost a comparison more than all this search does.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand, group_argmax, run_ends, run_starts, sort_order
from ..geometry import plane
from .strokes import Strokes

#: A route this much longer still does the same job: half a ring over its diameter, and a little.
DETOUR = 1.65
#: A beam search: each pair follows its most promising routes, through this many junctions.
_BEAM, _JUNCTIONS = 5, 14


def find_routes(
    strokes: Strokes, legs: Array, stations: Array, limit: Array
) -> tuple[Array, Array]:
    """``legs`` and ``stations`` are ``(2, n)``: where each route starts, and where it ends.

    Gives a row for each block of a route, in order: its pair, and the two stations passed between.
    """
    starts = run_starts(strokes.block)
    first, last = np.flatnonzero(starts), np.flatnonzero(run_ends(starts))
    # End 2b is the start of block b, and 2b + 1 its end.
    at = np.stack([strokes.stations[first], strokes.stations[last + 1]], axis=1).ravel()
    nodes = np.stack([strokes.nodes[first, 0], strokes.nodes[last, 1]], axis=1).ravel()
    ends, degree = sort_order(nodes), np.bincount(nodes)
    first_end, goal = np.cumsum(degree) - degree, strokes.block[legs[1]]
    target, points = strokes.locate(legs[1], stations[1])[0], strokes.problem.pieces.points

    pair, limit = np.repeat(np.arange(len(limit)), 2), limit.copy()
    arrival = 2 * strokes.block[legs[0]][pair] + np.arange(len(pair)) % 2
    entry, travelled, parent = stations[0][pair], np.zeros(len(pair)), np.zeros(len(pair), np.intp)
    rounds: list[tuple[Array, Array, Array]] = []
    best = np.full((2, len(limit)), -1)  # Each pair's round, and its row in that round.
    while len(pair) and len(rounds) <= _JUNCTIONS:
        total = np.where(
            arrival // 2 == goal[pair], travelled + np.abs(stations[1][pair] - entry), np.inf
        )
        done = group_argmax(pair, -total)
        done = done[total[done] <= limit[pair[done]]]
        limit[pair[done]], best[0, pair[done]], best[1, pair[done]] = total[done], len(rounds), done
        rounds.append((entry, at[arrival], parent))
        travelled, node = travelled + np.abs(at[arrival] - entry), nodes[arrival]
        least = travelled + plane.norm(points[node // 2] - target[pair])
        kept = _best_few(pair, least / np.maximum(limit[pair], 1e-300), least < limit[pair])
        row, rank = expand(degree[node[kept]])
        leaving = ends[first_end[node[kept[row]]] + rank]
        onward = leaving != arrival[kept[row]]
        parent, leaving = kept[row[onward]], leaving[onward]
        pair, travelled, entry, arrival = pair[parent], travelled[parent], at[leaving], leaving ^ 1

    found, row = [(pair[:0], np.empty((0, 2)))], best[1]
    for turn, (entry, exit, parent) in reversed(list(enumerate(rounds))):
        pair = np.flatnonzero(best[0] >= turn)
        leaves = np.where(best[0, pair] == turn, stations[1][pair], exit[row[pair]])
        found.insert(0, (pair, np.stack([entry[row[pair]], leaves], axis=1)))
        row[pair] = parent[row[pair]]
    pair, blocks = map(np.concatenate, zip(*found))
    order = sort_order(pair)
    return pair[order], blocks[order]


def _best_few(pair: Array, share: Array, allowed: Array) -> Array:
    """Of the allowed rows, each pair's few with the least share, which is at most 1."""
    rows = np.flatnonzero(allowed)
    rows = rows[np.argsort(pair[rows] + share[rows] / 2, kind="stable")]
    return rows[np.arange(len(rows)) - np.searchsorted(pair[rows], pair[rows]) < _BEAM]
