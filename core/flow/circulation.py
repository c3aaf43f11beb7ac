"""The primal-dual method on the dual graph, with NumPy and SciPy alone.

The state is a potential s on the nodes and a flow y on the faces that is saturated wherever there
is residual. A node has *excess* if its net flow is more than its area can drain, and *room* if it
is less. Excess moves towards rooms along faces without residual. Nodes that can reach no room lie
behind a minimum cut, and their potential rises. Then the same is done for deficits.

It ends, because each lift lowers the cost, and between lifts no distance to a room ever falls.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, batches
from ..errors import Progress
from .arcs import CUT_OFF, Arcs
from .progress import report_rounds
from .rounding import Rounded
from .walking import walk

#: Pushes a round, for each node. Distances go stale as arcs fill and trapped excess walks in vain,
#: so a walk should take about as long as the search that renews them.
_WALK = 0.25
#: The same after a slow round, when the excess has far to go.
_LONG_WALK = 1.0
#: More pushes a round, for the fixed cost of a search.
_LEAST_WALK = 2500
#: A round is slow if it leaves more than this share of the excess.
_SLOW = 0.6
#: Raising first would lift a whole district to the level of one block that starts too high. So the
#: two directions take this many rounds in turn, which settles such blocks, before either finishes.
_TURNS = 2


class Circulation:
    """Starts from any patches and flow. Better ones save time, and never change the value."""

    def __init__(self, problem: Rounded, patches: Array, flow: Array | None = None) -> None:
        self._problem, capacity, drain = problem, problem.capacity, problem.drain
        self._arcs = Arcs(problem.left, problem.right, len(drain))
        self._potential = problem.on_nodes(patches)
        self._residual = problem.residual(self._potential)
        start = 0 if flow is None else np.clip(np.trunc(flow / problem.unit), -capacity, capacity)
        flow = self._saturated(start)
        self._excess = problem.net(flow) - np.where(self._potential >= 0, drain, -drain)
        for batch in batches(len(flow)):
            free = batch.start + np.flatnonzero(self._residual[batch] == 0)
            most, now = capacity.take(free), flow.take(free)
            self._arcs.set_faces(free, most + now, most - now)

    def optimise(self, progress: Progress) -> tuple[Array, Array]:
        """The optimal patches, the lowest if there are such, and an optimal flow."""
        problem = self._problem
        for _ in range(2 * _TURNS):
            progress(0)
            self._round(_WALK)
            self._mirror()
        report_rounds(self._clear_excess(), 0, progress)
        self._mirror()
        report_rounds(self._clear_excess(), 1, progress)
        while problem.has_least_optimum and len(tied := _cut_off(self._distances())):
            self._lift(tied)
        self._mirror()
        flow = self._arcs.rightward() - problem.capacity
        del self._arcs  # Its tables are most of the memory.
        return self._potential[: problem.cells], self._saturated(flow) * problem.unit

    def _saturated(self, flow: Array | int) -> Array:
        """This flow, but full along the residual."""
        return np.where(self._residual == 0, flow, np.sign(self._residual) * self._problem.capacity)

    def _clear_excess(self) -> Iterator[int]:
        """Work until no node has excess; yield how many have before each round."""
        before = np.inf
        while len(amounts := self._excess.compress(self._excess > 0)):
            yield len(amounts)
            self._round(_LONG_WALK if amounts.sum() > _SLOW * before else _WALK)
            before = amounts.sum()

    def _round(self, pushes_per_node: float) -> None:
        """Move the excess that can reach a room, and lift the rest."""
        excess, distance = self._excess, self._distances()
        active = np.flatnonzero(excess > 0)
        trapped = distance.take(active) == CUT_OFF
        pushes = pushes_per_node * len(excess) + _LEAST_WALK
        walk(self._arcs, excess, distance, active[~trapped], pushes)
        if trapped.any() and self._problem.has_least_optimum:
            self._lift(_cut_off(distance))
        elif trapped.any():
            # Where patches are free, nodes that no excess reaches would rise for nothing.
            self._lift(self._arcs.reached_from(active[trapped]))

    def _distances(self) -> Array:
        return self._arcs.distances_to(np.flatnonzero(self._excess < 0))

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


def _cut_off(distance: Array) -> Array:
    return np.flatnonzero(distance[:-1] == CUT_OFF)
