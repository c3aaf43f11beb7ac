"""The same optimum from PyMaxflow, a compiled maximum flow that tells its cut but not its flow.

Raising patches is one minimum cut in a stack of copies of the dual graph, where a cell's k-th copy
says that it rises by at least k (Ishikawa's construction). A cell gets another copy only when all
that it has are taken, and the search goes on from the flow that it had. The cost is L♮-convex, so
patches that are raised as far as pays, then lowered as far as pays, are optimal.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array, sum_by
from ..errors import Progress
from .progress import report_rounds
from .rounding import Rounded

#: A stack's memory is set aside at the start, since PyMaxflow may move it if it grows. It holds
#: this many whole graphs, which is enough for a city at a scale of kilometres. Then a new stack
#: starts from the patches so far.
_ROOM = 3
#: Likewise after this many rounds, each of which may add a row to the table of copies.
_MOST_ROUNDS = 12


def find_maxflow() -> Any:
    """The PyMaxflow module, or None if it is absent or broken."""
    try:
        import maxflow
    except Exception:  # A wheel for another NumPy fails with ValueError, for one.
        return None
    return maxflow if hasattr(maxflow, "GraphFloat") else None


def least_optimum(problem: Rounded, patches: Array, progress: Progress) -> Array:
    """The optimal patches that are lowest in every cell, starting from any."""
    potential = problem.on_nodes(patches)
    for half in (0, 1):
        report_rounds(_raise(problem, potential), half, progress)
        problem, potential = replace(problem, chain=-problem.chain), -potential
    return potential[: problem.cells]


def _raise(problem: Rounded, potential: Array) -> Iterator[int]:
    """Raise the potential in place while the cost does not grow; yield how many cells may rise."""
    rising = np.ones(len(potential), bool)
    while rising.any():
        yield int(rising.sum())
        stack = _Stack(problem, potential)
        rise = stack.cut()
        for _ in range(_MOST_ROUNDS):
            rising = rise == stack.height
            if not rising.any() or not stack.grow(rising):
                break
            yield int(rising.sum())
            rise = stack.cut()
        potential += rise
        del stack  # Two at once would double the peak memory.


class _Stack:
    """A copy on the source's side of the cut is taken. Cells have one copy each at first."""

    def __init__(self, problem: Rounded, base: Array) -> None:
        count = len(base)
        self._problem, self._base, self._residual = problem, base, problem.residual(base)
        self._graph = find_maxflow().GraphFloat(_ROOM * count, _ROOM * len(problem.left))
        self._cell = np.arange(count)  # Of each copy.
        self._copies = np.empty((_MOST_ROUNDS + 1, count), np.int32)  # By level less 1, and cell.
        self._copies[0] = self._graph.add_nodes(count)
        self._searched = False
        self.height = np.ones(count, np.int64)

        free = np.flatnonzero(self._residual == 0)
        capacity = problem.capacity.take(free)
        self._graph.add_edges(problem.left.take(free), problem.right.take(free), capacity, capacity)
        pull = problem.net(np.sign(self._residual) * problem.capacity)
        self._reward(self._cell, pull)

    def cut(self) -> Array:
        """How far each cell rises: the most that is optimal with the copies that there are."""
        self._graph.maxflow(self._searched)
        self._searched = True
        left_out = self._graph.get_grid_segments(np.arange(len(self._cell)))
        return np.bincount(self._cell[~left_out], minlength=len(self.height))

    def grow(self, rising: Array) -> bool:
        """Give each of these cells one more copy, if the stack has room."""
        problem, cells = self._problem, np.flatnonzero(rising)
        faces = [np.flatnonzero(rising.take(side)) for side in (problem.left, problem.right)]
        edges = self._graph.get_edge_count() // 2 + sum(map(len, faces))
        if len(self._cell) + len(cells) > _ROOM * len(rising) or edges > _ROOM * len(problem.left):
            return False
        added = self._graph.add_nodes(len(cells))
        self._copies[self.height[cells], cells] = added
        self._cell = np.append(self._cell, cells)
        self.height[cells] += 1
        pull = self._link(faces[0], 1, rising) + self._link(faces[1], -1, rising)
        self._reward(cells, pull.take(cells))
        self._graph.mark_grid_nodes(added)
        return True

    def _link(self, faces: Array, side: int, rising: Array) -> Array:
        """Tie the new copies on the left (1) or right (−1) of faces to the copies across them.

        Gives each cell's pull: what its faces save when its new copy is taken.
        """
        problem = self._problem
        cell, other = (end.take(faces) for end in (problem.left, problem.right)[::side])
        capacity, top = problem.capacity.take(faces), self.height.take(other)
        level = self.height.take(cell) - side * self._residual.take(faces)
        both_new = (level == top) & rising.take(other)
        tied = np.flatnonzero((level > 0) & (level <= top) & ~(both_new & (side < 0)))
        if len(tied):
            new = self._copies[self.height.take(cell[tied]) - 1, cell[tied]]
            across = self._copies[level[tied] - 1, other[tied]]
            # An older copy already pays for this face, so its edge starts full towards the new one.
            start = np.where(both_new[tied], 0, capacity[tied])
            self._graph.add_edges(new, across, capacity[tied] + start, capacity[tied] - start)
            self._graph.mark_grid_nodes(across)
        return sum_by(cell, np.where(level > top, -capacity, capacity * ~both_new), len(rising))

    def _reward(self, cells: Array, pull: Array) -> None:
        """Tie the cells' newest copies to the source or the sink by their pull less their area."""
        height, drain = self.height.take(cells), self._problem.drain.take(cells)
        gain = pull - np.where(self._base.take(cells) + height > 0, drain, -drain)
        newest = np.arange(len(self._cell) - len(cells), len(self._cell))
        self._graph.add_grid_tedges(newest, np.maximum(gain, 0), np.maximum(-gain, 0))
