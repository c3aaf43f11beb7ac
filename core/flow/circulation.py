"""The primal-dual method on a complex's dual graph, in exact integers.

The state is a potential s on the cells and a flow y on the faces that is saturated wherever there
is residual. A cell has *excess* if its net flow is more than its area can drain. Excess moves along
faces without residual by maximum flow; the cells where it is trapped lie behind a minimum cut, and
their potential rises. Then the same is done for deficits. Neither step undoes earlier flow, so each
works only near the excess that is left.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array
from ..errors import Progress
from .complex import OUTSIDE, Complex
from .cuts import MAX_CAPACITY, push, reachable, row_sums

_UNLIMITED = 2**61
#: With fewer nodes, a cut of the whole graph is quicker than finding the part that matters.
_SMALL = 3000


def _lay_out(tail: Array, head: Array, count: int) -> tuple[Array, int]:
    """Each arc's place in a table whose rows list the heads in order, and that table's width."""
    arcs = csr_matrix((np.arange(len(tail), dtype=np.int32), (tail, head)), (count, count))
    degree = np.diff(arcs.indptr)
    slots = np.empty(len(tail), np.int32)
    slots[arcs.data] = np.flatnonzero(np.arange(degree.max()) < degree[:, None])
    return slots, int(degree.max())


class Circulation:
    """Tables with a row for each node and a column for each of its arcs, one arc to a face.

    Every face on the outside or a void gets a node of its own there, which drains any amount. So no
    two arcs are parallel.
    """

    def __init__(
        self, complex: Complex, chain: Array, areas: Array, unit: float, patches: Array, flow: Array
    ) -> None:
        faces, self._cells, self._unit = len(chain), len(areas), unit
        tail = np.concatenate([complex.left, complex.right]).astype(np.int32)
        outer = np.flatnonzero(tail == OUTSIDE)
        tail[outer] = self._cells + np.arange(len(outer))
        count = self._cells + len(outer)
        slots, width = _lay_out(tail, np.roll(tail, faces), count)
        self._forward = slots[:faces].copy()

        def table(forward: Array, backward: Array, padding: int = 0) -> Array:
            values = np.full(count * width, padding, forward.dtype)
            values[slots[:faces]], values[slots[faces:]] = forward, backward
            return values.reshape(count, width)

        self._head = table(tail[faces:], tail[:faces])
        self._reverse = table(slots[faces:], slots[:faces])
        # Padding has a residual that no potential can cancel, so it is never used.
        self._chain = table(chain, -chain, np.iinfo(chain.dtype).max // 2)
        # Capacities are rounded down, so the flow is feasible for the true weights too.
        capacity = (complex.face_weights / unit).astype(np.int64)
        self._capacity = table(capacity, capacity)
        flow = np.clip((flow / unit).astype(np.int64), -capacity, capacity)
        residual = chain - complex.boundary(patches)
        flow[residual > 0], flow[residual < 0] = capacity[residual > 0], -capacity[residual < 0]
        self._flow = table(flow, -flow)
        self._net = row_sums(self._flow)
        self._drain = np.full(count, _UNLIMITED)
        self._drain[: self._cells] = np.minimum(areas / unit, _UNLIMITED)
        self._potential = np.append(patches, np.zeros(len(outer), np.int64))

    def optimise(self, progress: Progress) -> tuple[Array, Array]:
        """The optimal patches and flow."""
        for half in (0, 0.5):
            first = None
            for left in self._clear_excess():
                first = first or left
                progress(half + max(0, 1 - np.log1p(left) / np.log1p(first)) / 2)
            # In the mirrored problem, deficits are excess.
            for values in (self._chain, self._flow, self._net, self._potential):
                np.negative(values, out=values)
        return self._potential[: self._cells], self._flow.take(self._forward) * self._unit

    def _clear_excess(self) -> Iterator[int]:
        """Work until no node has excess; yield how many have before each round."""
        active = np.flatnonzero(self._excess(np.arange(len(self._net))) > 0)
        effort = shift = 0
        while len(active := self._relieve(active)):
            yield len(active)
            nodes = self._surroundings(active, effort)
            unfinished, clipped = self._cut(nodes, 4000 * 8**effort, shift)
            # Where 30 bits keep being too few, move the leading bits first.
            shift = shift + 4 if clipped and effort > 1 else 0
            effort = min(effort + unfinished, 40)
            active = nodes[self._excess(nodes) > 0]

    def _cut(self, nodes: Array, block: int, shift: int) -> tuple[bool, bool]:
        """Push flow among the nodes and lift those where excess is trapped.

        Tells whether some excess could still get away, and whether a capacity was clipped.
        """
        index = np.full(len(self._net), -1)
        index[nodes] = np.arange(len(nodes))
        head, free = self._free_arcs(nodes)
        head = index.take(head)
        used = free & (head >= 0)
        capacity, flow = self._capacity.take(nodes, 0), self._flow.take(nodes, 0)
        excess = self._excess(nodes)

        leading = np.sign(excess) * (np.abs(excess) >> shift)
        moved = push(head, used, (capacity + flow) >> shift, leading, block)
        sent = row_sums(moved)
        clipped = max(moved.max(), np.abs(sent).max()) >= MAX_CAPACITY
        flow -= moved << shift
        excess -= sent << shift
        self._flow[nodes] = flow
        self._net[nodes] -= sent << shift

        is_open = flow > -capacity
        at_rim = row_sums(free & ~used & is_open) > 0
        escapes = reachable(head, used & (flow < capacity), at_rim | (excess < 0))
        self._lift(nodes[reachable(head, used & is_open, (excess > 0) & ~escapes)])
        return bool((escapes & (excess > 0)).any()), bool(clipped)

    def _relieve(self, nodes: Array) -> Array:
        """Hand excess straight to neighbours with room, which settles most; return who has more."""
        width, claim = self._head.shape[1], np.empty(len(self._net), np.intp)
        head, free = self._free_arcs(nodes)
        for column in range(width):
            row = np.flatnonzero(free[:, column])
            tail, to = nodes[row], head[row, column]
            arc = tail * width + column
            amount = np.minimum(self._excess(tail), -self._excess(to))
            amount = np.minimum(amount, self._capacity.take(arc) + self._flow.take(arc))
            # Each room takes from one neighbour at a time.
            giving = np.flatnonzero(amount > 0)
            claim[to[giving]] = giving
            giving = giving[claim[to[giving]] == giving]
            arc, amount = arc[giving], amount[giving]
            self._flow.ravel()[arc] -= amount
            self._flow.ravel()[self._reverse.take(arc)] += amount
            self._net[tail[giving]] -= amount
            self._net[to[giving]] += amount
        return nodes[self._excess(nodes) > 0]

    def _excess(self, nodes: Array) -> Array:
        """Net flow beyond the most that the potential allows; negative where there is room."""
        drain = self._drain[nodes]
        return self._net[nodes] - np.where(self._potential[nodes] >= 0, drain, -drain)

    def _residuals(self, nodes: Array) -> tuple[Array, Array]:
        head = self._head.take(nodes, 0).astype(np.intp)
        rise = self._potential.take(head) - self._potential.take(nodes)[:, None]
        return head, self._chain.take(nodes, 0) + rise

    def _free_arcs(self, nodes: Array) -> tuple[Array, Array]:
        head, residual = self._residuals(nodes)
        return head, residual == 0

    def _surroundings(self, nodes: Array, effort: int) -> Array:
        """The nodes that the excess may need, with a margin that grows with the effort.

        The search carries what the arcs so far can pass, and ends where rooms have taken it all.
        """
        if len(self._net) < _SMALL:
            return np.arange(len(self._net))
        margin = 1.5 * 2**effort
        carried = self._excess(nodes) * margin
        inside, claim = np.zeros(len(self._net), bool), np.empty(len(self._net), np.intp)
        inside[nodes] = True
        for _ in range(3 * 6**effort):
            head, free = self._free_arcs(nodes)
            spare = self._capacity.take(nodes, 0) + self._flow.take(nodes, 0)
            arcs = np.flatnonzero(free & (spare > 0) & ~inside.take(head))
            if not len(arcs):
                break
            head = head.take(arcs)
            inside[head], claim[head] = True, arcs
            carried = np.minimum(carried.take(arcs // free.shape[1]), spare.take(arcs) * margin)
            carried += self._excess(head)
            onward = np.flatnonzero((carried > 0) & (claim[head] == arcs))
            nodes, carried = head[onward], carried[onward]
        return np.flatnonzero(inside)

    def _lift(self, nodes: Array) -> None:
        """Raise the nodes together until a residual on their border, or a potential, reaches 0."""
        if not len(nodes):
            return
        lifted = np.zeros(len(self._net), bool)
        lifted[nodes] = True
        head, residual = self._residuals(nodes)
        steps = np.append(residual[~lifted.take(head)], -self._potential[nodes])
        self._potential[nodes] += steps[steps > 0].min()
