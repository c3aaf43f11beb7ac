"""The arcs of the dual graph that can take more flow, and breadth-first searches along them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Array


@dataclass(frozen=True)
class Forest:
    """What a search from several roots finds. A node's *place* is its index in ``nodes``."""

    nodes: Array  #: level by level, the roots first; siblings are neighbours
    roots: int
    came_from: Array  #: by node, the node from which the search reached it

    @cached_property
    def parents(self) -> Array:
        """By place, the parent's place: ascending, and −1 for a root."""
        place = np.empty(len(self.came_from), np.intp)
        place[self.nodes], place[-1] = np.arange(len(self.nodes)), -1
        return place.take(self.came_from.take(self.nodes))

    @cached_property
    def starts(self) -> list[int]:
        """The place at which each level starts, then the end of the last."""
        starts, first_child = [0, self.roots], self.parents.searchsorted
        while starts[-1] < len(self.nodes):
            starts.append(int(first_child(starts[-1])))
        return starts


class Arcs:
    """Tables with a row for each node and a column for each of its faces.

    An arc is an index into the flattened tables. It is *open* while it has spare capacity. In place
    of a neighbour, a closed arc lists ``nowhere``, one past the last node. So the tables are
    sparse matrices as they stand, and a search needs no graph built for it.
    """

    def __init__(self, left: Array, right: Array, count: int) -> None:
        self.nowhere = count
        self._left, self._right = left, right
        arcs, self.width = _lay_out(np.concatenate([left, right]), count)
        self._from_left, self._from_right = arcs.reshape(2, -1)
        size = count * self.width
        self.reverse = np.arange(size)
        self.reverse[self._from_left] = self._from_right
        self.reverse[self._from_right] = self._from_left
        self.spare = np.zeros(size)
        # Each table is followed by one more row, for the roots of a search.
        self._onward = np.full(size + count, count, np.int32)
        self._inward = self._onward.copy()
        self._rows = np.arange(0, size + self.width + 1, self.width, dtype=np.int32)

    @property
    def heads(self) -> Array:
        """(nodes, width): where each node can send flow."""
        return self._onward[: len(self.spare)].reshape(-1, self.width)

    def set_faces(self, faces: Array, rightward: Array, leftward: Array) -> None:
        """Give these faces their spare capacity in each direction."""
        left, right = self._left.take(faces), self._right.take(faces)
        from_left, from_right = self._from_left.take(faces), self._from_right.take(faces)
        for arc, back, tail, head, spare in (
            (from_left, from_right, left, right, rightward),
            (from_right, from_left, right, left, leftward),
        ):
            self.spare[arc] = spare
            self._onward[arc] = np.where(spare > 0, head, self.nowhere)
            self._inward[back] = np.where(spare > 0, tail, self.nowhere)

    def rightward(self) -> Array:
        """Each face's spare capacity from its left to its right."""
        return self.spare.take(self._from_left)

    def send(self, arc: Array, tail: Array, head: Array, amount: Array) -> None:
        """Send positive amounts along distinct arcs."""
        back = self.reverse.take(arc)
        self.spare[arc] = spare = self.spare.take(arc) - amount
        full = (spare == 0).nonzero()[0]
        self._onward[arc.take(full)] = self._inward[back.take(full)] = self.nowhere
        self.spare[back] = self.spare.take(back) + amount
        self._onward[back], self._inward[arc] = tail, head

    def turn_round(self) -> None:
        """Give each arc the spare capacity of its reverse."""
        self.spare = self.spare.take(self.reverse)
        self._onward, self._inward = self._inward, self._onward

    def search_from(self, roots: Array) -> Forest:
        """The nodes to which the roots can send flow."""
        return self._search(self._onward, roots)

    def search_to(self, roots: Array) -> Forest:
        """The nodes that can send flow to the roots."""
        return self._search(self._inward, roots)

    def _search(self, table: Array, roots: Array) -> Forest:
        # The search starts from nowhere, so it never follows a closed arc there.
        self._rows[-1] = end = len(self.spare) + len(roots)
        table[len(self.spare) : end] = roots
        shape = (self.nowhere + 1,) * 2
        graph = csr_matrix((np.broadcast_to(1.0, end), table[:end], self._rows), shape)
        order, came_from = breadth_first_order(graph, self.nowhere)
        return Forest(order[1:].astype(np.intp), len(roots), came_from)


def _lay_out(tails: Array, count: int) -> tuple[Array, int]:
    """Each arc's index in a table with a row for each tail, and that table's width."""
    # Transposing a sparse matrix is a counting sort.
    marks, starts = np.ones(len(tails), bool), np.arange(len(tails) + 1, dtype=np.int32)
    rows = csr_matrix((marks, tails.astype(np.int32), starts), (len(tails), count)).tocsc()
    degree = np.diff(rows.indptr)
    width = int(degree.max())
    index = np.empty(len(tails), np.int32)
    index[rows.indices] = np.flatnonzero(np.arange(width) < degree[:, None])
    return index, width
