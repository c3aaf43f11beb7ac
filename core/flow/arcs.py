"""The arcs of the dual graph that can take more flow, and breadth-first searches along them."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Array

#: The distance of a node that no search reaches; there is room to add to it.
CUT_OFF = 2**30


class Arcs:
    """Tables with a row for each node and a column for each of its faces.

    An arc is an index into the flattened tables. It is *open* while it has spare capacity. In place
    of a neighbour, a closed arc lists *nowhere*, one past the last node. So the tables are
    sparse matrices as they stand, and a search needs no graph built for it.
    """

    def __init__(self, left: Array, right: Array, count: int) -> None:
        self._nowhere = count
        self._left, self._right = left, right
        arcs, self.width = _lay_out(np.concatenate([left, right], dtype=np.int32), count)
        self._from_left, self._from_right = arcs.reshape(2, -1)
        size = count * self.width
        self._reverse = np.arange(size, dtype=np.int32)
        self._reverse[self._from_left] = self._from_right
        self._reverse[self._from_right] = self._from_left
        self._spare = np.zeros(size)
        # Each table is followed by one more row, for the roots of a search.
        self._onward = np.full(size + count, count, np.int32)
        self._inward = self._onward.copy()
        self._rows = np.arange(0, size + self.width + 1, self.width, dtype=np.int32)

    @property
    def heads(self) -> Array:
        """(nodes, width): where each node can send flow."""
        return self._onward[: len(self._spare)].reshape(-1, self.width)

    def set_faces(self, faces: Array, rightward: Array, leftward: Array) -> None:
        """Give these faces their spare capacity in each direction."""
        left, right = self._left.take(faces), self._right.take(faces)
        from_left, from_right = self._from_left.take(faces), self._from_right.take(faces)
        for arc, back, tail, head, spare in (
            (from_left, from_right, left, right, rightward),
            (from_right, from_left, right, left, leftward),
        ):
            self._spare[arc] = spare
            self._onward[arc] = np.where(spare > 0, head, self._nowhere)
            self._inward[back] = np.where(spare > 0, tail, self._nowhere)

    def rightward(self) -> Array:
        """Each face's spare capacity from its left to its right."""
        return self._spare.take(self._from_left)

    def send(self, arc: Array, tail: Array, head: Array, offered: Array) -> Array:
        """Send what fits of positive amounts along distinct open arcs, and tell how much."""
        back, spare = self._reverse.take(arc).astype(np.intp), self._spare.take(arc)
        amount = np.minimum(offered, spare)
        self._spare[arc] = spare - amount
        full = (offered >= spare).nonzero()[0]
        self._onward[arc.take(full)] = self._inward[back.take(full)] = self._nowhere
        self._spare[back] = self._spare.take(back) + amount
        self._onward[back], self._inward[arc] = tail, head
        return amount

    def single_sender(self) -> Callable[[int, int, int, float], float]:
        """``send`` for one arc at a time, on plain numbers. It holds until ``turn_round``."""
        reverse, spare, onward, inward = views(
            self._reverse, self._spare, self._onward, self._inward
        )

        def send(arc: int, tail: int, head: int, offered: float) -> float:
            back, amount = reverse[arc], min(offered, spare[arc])
            spare[arc] -= amount
            if not spare[arc]:
                onward[arc] = inward[back] = self._nowhere
            spare[back] += amount
            onward[back], inward[arc] = tail, head
            return amount

        return send

    def turn_round(self) -> None:
        """Give each arc the spare capacity of its reverse."""
        self._spare = self._spare[self._reverse]
        self._onward, self._inward = self._inward, self._onward

    def reached_from(self, roots: Array) -> Array:
        """The nodes to which the roots can send flow."""
        return self._search(self._onward, roots)[0]

    def distances_to(self, roots: Array) -> Array:
        """The fewest open arcs from each node, and then from nowhere, to one of the roots."""
        order, came_from = self._search(self._inward, roots)
        rest = order[len(roots) :].astype(np.intp)
        place = np.full(len(came_from), -1, np.int32)
        place[rest] = np.arange(len(rest), dtype=np.int32)
        # Parents come in their children's order, so a level ends with the last one's children.
        children_end = place.take(came_from.take(rest)).astype(np.intp).searchsorted
        ends = [0]
        while ends[-1] < len(rest):
            ends.append(int(children_end(ends[-1])))
        distance = np.full(len(came_from), CUT_OFF, np.int32)
        distance[roots] = 0
        distance[rest] = np.repeat(np.arange(1, len(ends), dtype=np.int32), np.diff(ends))
        return distance

    def _search(self, table: Array, roots: Array) -> tuple[Array, Array]:
        """The nodes in the order found, the roots first, and the node that found each node."""
        # The search starts from nowhere, so it never follows a closed arc there.
        self._rows[-1] = end = len(self._spare) + len(roots)
        table[len(self._spare) : end] = roots
        shape = (self._nowhere + 1,) * 2
        graph = csr_matrix((np.broadcast_to(1.0, end), table[:end], self._rows), shape)
        order, came_from = breadth_first_order(graph, self._nowhere)
        return order[1:], came_from


def views(*arrays: Array) -> list[Any]:
    """The same memory, read and written as Python numbers, which is quicker for single items."""
    return [array.data for array in arrays]


def _lay_out(tails: Array, count: int) -> tuple[Array, int]:
    """Each arc's index in a table with a row for each tail, and that table's width."""
    # Transposing a sparse matrix is a counting sort.
    marks, starts = np.ones(len(tails), bool), np.arange(len(tails) + 1, dtype=np.int32)
    rows = csr_matrix((marks, tails, starts), (len(tails), count)).tocsc()
    degree = np.diff(rows.indptr)
    width = int(degree.max())
    index = np.empty(len(tails), np.int32)
    index[rows.indices] = np.flatnonzero(np.arange(width) < degree[:, None])
    return index, width
