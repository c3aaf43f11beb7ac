"""A network to route on: chains of edges between nodes, and spots along the chains."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, components, expand, group_argmax, run_ends, sum_by
from ..geometry import plane
from ..geometry.paths import chain_edges
from .joining import Joined
from .nearby import Feet, Finder

#: Lengths that differ by less than a micrometre differ by rounding alone.
ROUNDING = 1e-6
#: A heading is taken over this many metres each way, so that a corner has just one.
_HEADING_SPAN = 1.0


@dataclass(frozen=True)
class Spots:
    """Places on a graph."""

    chain: Array
    along: Array  #: metres from the chain's start

    def __len__(self) -> int:
        return len(self.chain)

    def take(self, which: Any) -> Spots:
        return Spots(self.chain[which], self.along[which])

    def plus(self, more: Spots) -> Spots:
        return Spots(np.append(self.chain, more.chain), np.append(self.along, more.along))


class Graph:
    """Nodes are the junctions, the dead ends, and one vertex of each ring that has neither."""

    def __init__(self, lines: Joined) -> None:
        self.vertex_degree = lines.degree
        self.crossings, self.same = lines.crossings, lines.same
        self.edges, starts = _in_chains(lines.edges, self.vertex_degree)  #: (e, 2) vertices
        self.xy = lines.points[self.edges]  #: (e, 2, 2)
        self.edge_chain = np.cumsum(starts) - 1
        self._first, self._last = np.flatnonzero(starts), np.flatnonzero(run_ends(starts))
        # Laid end to end, the chains form one ruler, on which a spot is found by bisection.
        self._ruler = np.append(0, np.cumsum(plane.lengths(self.xy)))
        self.lengths = self._ruler[self._last + 1] - self._ruler[self._first]  #: of each chain

        limits = np.column_stack([self.edges[self._first, 0], self.edges[self._last, 1]])
        vertices, first, node = np.unique(limits.ravel(), return_index=True, return_inverse=True)
        self.ends = node.reshape(-1, 2)  #: (c, 2) each chain's nodes
        self.node_xy, self.degree = lines.points[vertices], self.vertex_degree[vertices]
        self.nodes = Spots(first // 2, first % 2 * self.lengths[first // 2])
        #: Each chain's connected piece.
        self.piece = components(self.ends[:, 0], self.ends[:, 1], len(vertices))[self.ends[:, 0]]
        vertices, first = np.unique(self.edges.ravel(), return_index=True)
        edge, share = np.divmod(first[lines.is_end[vertices]], 2)
        self.feature_ends = self._on_edges(edge, share)

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def piece_lengths(self) -> Array:
        return sum_by(self.piece, self.lengths, 0)

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.xy)

    @cached_property
    def node_tree(self) -> Any:
        return plane.point_tree(self.node_xy)

    @cached_property
    def matrix(self) -> csr_matrix:
        """The shortest chain between each two neighbouring nodes, both ways."""
        start, end, count = self.ends.ravel(), self.ends[:, ::-1].ravel(), len(self.node_xy)
        lengths = self.lengths.repeat(2)
        best = group_argmax(start.astype(np.int64) * count + end, -lengths)
        return csr_matrix((lengths[best], (start[best], end[best])), shape=(count, count))

    @cached_property
    def incidence(self) -> csr_matrix:
        """A row for each node, with an entry for each chain at it."""
        places = self.ends.ravel(), np.arange(len(self)).repeat(2)
        return csr_matrix((np.ones(2 * len(self)), places), shape=(len(self.node_xy), len(self)))

    def spots_at(self, feet: Feet) -> Spots:
        return self._on_edges(feet.segment, feet.share)

    def locate(self, spots: Spots) -> Array:
        """Coordinates ``(n, 2)``."""
        return plane.along(*self.edges_under(spots))

    def edges_under(self, spots: Spots) -> tuple[Array, Array]:
        """The edge ``(2, 2)`` that each spot lies on, and at what share of its length."""
        first, last = self._first[spots.chain], self._last[spots.chain]
        mark = self._ruler[first] + spots.along
        edge = np.clip(np.searchsorted(self._ruler, mark) - 1, first, last)
        start, end = self._ruler[edge], self._ruler[edge + 1]
        return self.xy[edge], (mark - start) / np.maximum(end - start, 1e-300)

    def headings(self, spots: Spots) -> Array:
        """Unit vectors along the chains."""
        behind, ahead = (
            self.locate(Spots(spots.chain, np.clip(along, 0, self.lengths[spots.chain])))
            for along in (spots.along - _HEADING_SPAN, spots.along + _HEADING_SPAN)
        )
        return plane.unit(ahead - behind)

    def is_dead_end(self, spots: Spots) -> Array:
        to_ends = np.column_stack([spots.along, self.lengths[spots.chain] - spots.along])
        return ((to_ends < ROUNDING) & (self.degree[self.ends[spots.chain]] == 1)).any(axis=1)

    def steps(self, spacing: float) -> Array:
        """Into how many equal steps of about this length each chain divides: at least one."""
        return np.maximum(np.floor((self.lengths + ROUNDING) / spacing + 0.5), 1).astype(np.intp)

    def dots(self, spacing: float) -> Spots:
        """The middle of every step. They do not depend on how the lines were split or directed."""
        steps = self.steps(spacing)
        chain, rank = expand(steps)
        return Spots(chain, (rank + 0.5) * (self.lengths / steps)[chain])

    def _on_edges(self, edge: Array, share: Array) -> Spots:
        chain, start = self.edge_chain[edge], self._ruler[edge]
        along = start - self._ruler[self._first[chain]] + share * (self._ruler[edge + 1] - start)
        return Spots(chain, np.minimum(along, self.lengths[chain]))


def _in_chains(edges: Array, degree: Array) -> tuple[Array, Array]:
    """The edges chain by chain, each turned to run along its chain, and a mask of the firsts."""
    if not len(edges):
        return edges, np.empty(0, bool)
    # Vertices are numbered from the west, so a ring starts at the same corner however it was drawn.
    order, flipped, starts = chain_edges(edges, degree == 2, -np.arange(len(degree), dtype=float))
    return np.where(flipped[:, None], edges[order, ::-1], edges[order]), starts
