"""The primal-dual method on the dual graph, with NumPy and SciPy alone.

The state is a potential s on the nodes and a flow y on the faces that is saturated wherever there
is residual. A node has *excess* if its net flow is more than its area can drain, and *room* if it
is less. Excess moves towards rooms along faces without residual. Nodes that can reach no room lie
behind a minimum cut, and their potential rises. Then the same is done for deficits.

It ends, because a lift lowers the cost, ``spread`` lowers the total excess, and ``walk`` raises
neither.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..errors import Progress
from .arcs import Arcs, Forest
from .progress import report_rounds
from .pushing import spread, walk
from .rounding import Rounded

#: Pushes a round, for each node. Distances go stale as arcs fill and trapped excess walks in vain,
#: so a walk should take about as long as the search that renews them.
_WALK = 0.4
#: The same after a slow round, when the excess has far to go.
_LONG_WALK = 1.0
#: More pushes a round, for the fixed cost of a search.
_LEAST_WALK = 3000
#: A round is slow if it leaves more than this share of the excess.
_SLOW = 0.7


class Circulation:
    """Starts from any patches and flow. Better ones save time, and never change the value."""

    def __init__(self, problem: Rounded, patches: Array, flow: Array | None = None) -> None:
        self._problem, capacity, drain = problem, problem.capacity, problem.drain
        self._potential = problem.on_nodes(patches)
        self._residual = problem.residual(self._potential)
        start = 0 if flow is None else np.clip(np.trunc(flow / problem.unit), -capacity, capacity)
        flow = self._saturated(start)
        self._excess = problem.net(flow) - np.where(self._potential >= 0, drain, -drain)
        self._arcs = Arcs(problem.left, problem.right, len(drain))
        free = np.flatnonzero(self._residual == 0)
        capacity, flow = capacity.take(free), flow.take(free)
        self._arcs.set_faces(free, capacity + flow, capacity - flow)

    def optimise(self, progress: Progress) -> tuple[Array, Array]:
        """The optimal patches, the lowest if there are such, and an optimal flow."""
        problem = self._problem
        report_rounds(self._clear_excess(), 0, progress)
        self._mirror()
        report_rounds(self._clear_excess(), 1, progress)
        while problem.has_least_optimum and len(tied := self._cut_off(self._find_rooms())):
            self._lift(tied)
        self._mirror()
        flow = self._saturated(self._arcs.rightward() - problem.capacity)
        return self._potential[: problem.cells], flow * problem.unit

    def _saturated(self, flow: Array | int) -> Array:
        """This flow, but full along the residual."""
        return np.where(self._residual == 0, flow, np.sign(self._residual) * self._problem.capacity)

    def _clear_excess(self) -> Iterator[int]:
        """Work until no node has excess; yield how many have before each round."""
        arcs, excess, totals = self._arcs, self._excess, []
        while len(active := np.flatnonzero(excess > 0)):
            yield len(active)
            totals.append(excess.take(active).sum())
            # Most of the first round's excess is trapped, which says nothing of the walk's speed.
            slow = len(totals) > 2 and totals[-1] > _SLOW * totals[-2]
            if slow:
                spread(arcs, excess)
            to_rooms = self._find_rooms()
            trapped = self._cut_off(to_rooms)
            pushes = (_LONG_WALK if slow else _WALK) * len(excess) + _LEAST_WALK
            walk(arcs, excess, to_rooms, pushes)
            if (excess.take(trapped) > 0).any():
                self._lift(trapped)

    def _find_rooms(self) -> Forest:
        return self._arcs.search_to(np.flatnonzero(self._excess < 0))

    def _cut_off(self, to_rooms: Forest) -> Array:
        """The nodes that reach no room. Where patches are free, only those that excess reaches."""
        cut_off = np.ones(len(self._excess), bool)
        cut_off[to_rooms.nodes] = False
        if self._problem.has_least_optimum:
            return np.flatnonzero(cut_off)
        return self._arcs.search_from(np.flatnonzero(cut_off & (self._excess > 0))).nodes

    def _lift(self, nodes: Array) -> None:
        """Raise the nodes together until a residual on their border, or a potential, reaches 0."""
        problem = self._problem
        border, side = self._border(nodes)
        ahead = self._residual.take(border) * side
        steps = np.append(ahead, -self._potential.take(nodes))
        step = steps[steps > 0].min()
        self._residual[border] -= step * side
        self._potential[nodes] += step
        level = nodes[self._potential.take(nodes) == 0]
        self._excess[level] -= 2 * problem.drain.take(level)
        # A face whose residual is gone was full inwards, and may now turn its flow right round.
        outward = 2 * problem.capacity.take(border) * (ahead == step)
        self._arcs.set_faces(border, outward * (side > 0), outward * (side < 0))

    def _border(self, nodes: Array) -> tuple[Array, Array]:
        """The faces with one of the nodes on just one side: the left (1) or the right (−1)."""
        inside = np.zeros(len(self._excess), bool)
        inside[nodes] = True
        on_left = inside.take(self._problem.left)
        border = np.flatnonzero(on_left != inside.take(self._problem.right))
        return border, np.where(on_left.take(border), 1, -1)

    def _mirror(self) -> None:
        """Change every sign, so that deficits become excess."""
        self._arcs.turn_round()
        self._excess += 2 * self._problem.drain * (self._potential == 0)
        for values in (self._residual, self._potential, self._excess):
            np.negative(values, out=values)
