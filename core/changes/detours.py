"""Whether two places on a layer are joined by a short route, for many pairs at once.

Not on ``geometry``'s graph: to build that would cost a comparison more than all this search does.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand, run_ends, run_starts, sort_order
from ..geometry import plane
from .strokes import Strokes

#: A beam search: each pair follows its most promising routes, through this many junctions.
_BEAM, _JUNCTIONS = 5, 14


class Detours:
    """The strokes as a graph, in which a *block* is the legs between two of a layer's junctions."""

    def __init__(self, strokes: Strokes) -> None:
        self._strokes = strokes
        starts = run_starts(strokes.stroke) | (strokes.degree[:, 0] != 2)
        first, last = np.flatnonzero(starts), np.flatnonzero(run_ends(starts))
        self._block = np.cumsum(starts) - 1
        # End 2b is the start of block b, and 2b + 1 its end.
        self._station = np.stack(
            [strokes.stations[first], strokes.stations[last + 1]], axis=1
        ).ravel()
        self._node = np.stack([strokes.nodes[first, 0], strokes.nodes[last, 1]], axis=1).ravel()
        self._ends = sort_order(self._node)
        self._degree = np.bincount(self._node)
        self._first_end = np.cumsum(self._degree) - self._degree

    def joined(self, legs: Array, stations: Array, limit: Array) -> Array:
        """``legs`` and ``stations`` are ``(2, n)``: where each route starts, and where it ends."""
        (start, goal), (start_station, goal_station) = self._block[legs], stations
        done = (start == goal) & (np.abs(start_station - goal_station) <= limit)
        target, points = (
            self._strokes.locate(legs[1], goal_station)[0],
            self._strokes.problem.pieces,
        )
        pair = np.repeat(np.flatnonzero(~done), 2)
        arrival = 2 * start[pair] + np.arange(len(pair)) % 2
        travelled = np.abs(self._station[arrival] - start_station[pair])
        for _ in range(_JUNCTIONS):
            node = self._node[arrival]
            least = travelled + plane.norm(points.points[node // 2] - target[pair])
            kept = _best_few(pair, least / limit[pair], (least <= limit[pair]) & ~done[pair])
            if not len(kept):
                break
            row, rank = expand(self._degree[node[kept]])
            row = kept[row]
            leaving = self._ends[self._first_end[node[row]] + rank]
            row, leaving = row[leaving != arrival[row]], leaving[leaving != arrival[row]]
            pair, travelled, arrival = pair[row], travelled[row], leaving ^ 1
            total = travelled + np.abs(goal_station[pair] - self._station[leaving])
            done[pair[(leaving // 2 == goal[pair]) & (total <= limit[pair])]] = True
            travelled = travelled + np.abs(self._station[arrival] - self._station[leaving])
        return done


def _best_few(pair: Array, share: Array, allowed: Array) -> Array:
    """Of the allowed rows, each pair's few with the least share, which is at most 1."""
    rows = np.flatnonzero(allowed)
    rows = rows[np.argsort(pair[rows] + share[rows] / 2, kind="stable")]
    return rows[np.arange(len(rows)) - np.searchsorted(pair[rows], pair[rows]) < _BEAM]
