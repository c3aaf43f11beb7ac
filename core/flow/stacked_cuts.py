"""The same optimum from PyMaxflow, a compiled maximum flow that tells its cut but not its flow.

Raising patches is one minimum cut in a stack of copies of the dual graph, where a cell's k-th copy
says that it rises by at least k (Ishikawa's construction). A cell gets another copy only when all
that it has are taken, and the search goes on from the flow that it had. The cost is L♮-convex, so
patches that are raised as far as pays, then lowered as far as pays, are optimal.

When the raising ends, the cells' top copies form the dual graph, with a flow in it that is nearly
the one that the lowering needs. So they are its first copies, and source and sink change roles.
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
#: What PyMaxflow takes for a node, in its queues too, for an edge's two arcs, and besides.
_NODE_BYTES, _EDGE_BYTES, _SPARE_BYTES = 64, 64, 2**22


def find_maxflow() -> Any:
    """The PyMaxflow module, or None if it is absent or broken."""
    try:
        import maxflow
    except Exception:  # A wheel for another NumPy fails with ValueError, for one.
        return None
    return maxflow if hasattr(maxflow, "GraphFloat") else None


def least_optimum(problem: Rounded, patches: Array, progress: Progress) -> Array:
    """The optimal patches that are lowest in every cell, starting from any."""
    stack = _Stack(problem, problem.on_nodes(patches))
    report_rounds(stack.climb(), 0, progress)
    stack.mirror()
    report_rounds(stack.climb(), 1, progress)
    return -stack.potential[: problem.cells]


class _Stack:
    """Each cell has one copy at first, and all but its top copy are taken.

    A copy is taken on the sink's side of the cut, and once mirrored on the source's. PyMaxflow
    gives ties to the source, so cells rise as little as is optimal and fall as far.
    """

    def __init__(self, problem: Rounded, base: Array) -> None:
        self._problem, self._mirrored, self._searched = problem, False, False
        self._copies = np.empty((_MOST_ROUNDS + 1, len(base)), np.int32)  # By level less 1.
        self._build(base)

    @property
    def potential(self) -> Array:
        return self._base + self._height - 1

    def climb(self) -> Iterator[int]:
        """Raise the cells while that pays; yield how many may rise before each cut."""
        rising = np.ones(len(self._base), bool)
        while rising.any():
            yield int(rising.sum())
            self._graph.maxflow(self._searched)
            self._searched = True
            rising = self._graph.get_grid_segments(self._top) != self._mirrored
            if rising.any() and not self._grow(rising):
                self._build(self.potential + rising)

    def mirror(self) -> None:
        """Change every sign. Only a cell at 0 gains less from falling than it lost from rising."""
        self._problem, self._mirrored = replace(self._problem, chain=-self._problem.chain), True
        self._start_from(-self.potential, self._top)
        level = np.flatnonzero(self._base == 0)
        if len(level):
            self._add_gains(self._top.take(level), -2 * self._problem.drain.take(level))
            self._graph.mark_grid_nodes(self._top.take(level))

    def _start_from(self, base: Array, copies: Array) -> None:
        self._base, self._residual = base, self._problem.residual(base)
        self._height, self._rounds = np.ones(len(base), np.int64), 0
        self._copies[0] = self._top = copies

    def _build(self, base: Array) -> None:
        problem, count = self._problem, len(base)
        self._graph: Any = None  # Two at once would double the peak memory.
        nodes, edges = _ROOM * count, _ROOM * len(problem.left)
        # PyMaxflow ends the whole process if it gets no memory. NumPy raises ``MemoryError``.
        np.empty(_NODE_BYTES * nodes + _EDGE_BYTES * edges + _SPARE_BYTES, np.uint8)
        self._graph = find_maxflow().GraphFloat(nodes, edges)
        self._searched = False
        self._start_from(base, self._graph.add_nodes(count))
        free = np.flatnonzero(self._residual == 0)
        capacity = problem.capacity.take(free)
        self._graph.add_edges(problem.left.take(free), problem.right.take(free), capacity, capacity)
        self._reward(np.arange(count), problem.net(np.sign(self._residual) * problem.capacity))

    def _grow(self, rising: Array) -> bool:
        """Give each of these cells one more copy, if the stack has room."""
        problem, graph, cells = self._problem, self._graph, np.flatnonzero(rising)
        faces = [np.flatnonzero(rising.take(side)) for side in (problem.left, problem.right)]
        if (
            self._rounds == _MOST_ROUNDS
            or graph.get_node_count() + len(cells) > _ROOM * len(rising)
            or graph.get_edge_count() // 2 + sum(map(len, faces)) > _ROOM * len(problem.left)
        ):
            return False
        self._top[cells] = self._copies[self._height[cells], cells] = graph.add_nodes(len(cells))
        self._height[cells] += 1
        self._rounds += 1
        pull = self._link(faces[0], 1, rising) + self._link(faces[1], -1, rising)
        self._reward(cells, pull.take(cells))
        graph.mark_grid_nodes(self._top.take(cells))
        return True

    def _link(self, faces: Array, side: int, rising: Array) -> Array:
        """Tie the new copies on the left (1) or right (−1) of faces to the copies across them.

        Gives each cell's pull: what its faces save when its new copy is taken.
        """
        problem = self._problem
        cell, other = (end.take(faces) for end in (problem.left, problem.right)[::side])
        capacity, top = problem.capacity.take(faces), self._height.take(other)
        level = self._height.take(cell) - side * self._residual.take(faces)
        both_new = (level == top) & rising.take(other)
        tied = np.flatnonzero((level > 0) & (level <= top) & ~(both_new & (side < 0)))
        if len(tied):
            new = self._copies[self._height.take(cell[tied]) - 1, cell[tied]]
            across = self._copies[level[tied] - 1, other[tied]]
            # An older copy already pays for this face, so its edge starts full towards the new one.
            start = np.where(both_new[tied], 0, capacity[tied])
            start = start if self._mirrored else -start
            self._graph.add_edges(new, across, capacity[tied] + start, capacity[tied] - start)
            self._graph.mark_grid_nodes(across)
        return sum_by(cell, np.where(level > top, -capacity, capacity * ~both_new), len(rising))

    def _reward(self, cells: Array, pull: Array) -> None:
        """Tie the cells' newest copies to the source or the sink by their pull less their area."""
        height, drain = self._height.take(cells), self._problem.drain.take(cells)
        gain = pull - np.where(self._base.take(cells) + height > 0, drain, -drain)
        self._add_gains(self._top.take(cells), gain)

    def _add_gains(self, copies: Array, gain: Array) -> None:
        gain = gain if self._mirrored else -gain
        self._graph.add_grid_tedges(copies, np.maximum(gain, 0), np.maximum(-gain, 0))
