"""A network to route on: legs of edges between nodes, and spots along the legs.

``changes/detours`` has the one other graph, for short routes on the account's own strokes.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, Columns, components, expand, group_argmax, run_ends, sort_order, sum_by
from . import plane
from .finder import Feet, Finder
from .paths import edges_by_leg

#: Lengths that differ by less than a micrometre differ by rounding alone.
ROUNDING = 1e-6
#: A heading is taken over this many metres each way, so that a corner has just one.
_HEADING_SPAN = 1.0


@dataclass(frozen=True)
class Joined:
    """Distinct straight edges, which are joined just where they share a vertex."""

    points: Array  #: (v, 2)
    edges: Array  #: (e, 2) indices of points
    is_end: Array  #: (v,) whether a feature ends here
    crossings: Array  #: (c, 2) where edges cross without joining
    same: float  #: points closer than this are one

    @property
    def degree(self) -> Array:
        return np.bincount(self.edges.ravel(), minlength=len(self.points))


@dataclass(frozen=True)
class Spots(Columns):
    """Places on a graph."""

    leg: Array
    along: Array  #: metres from the leg's start


class Graph:
    """Nodes are the junctions, the dead ends, and one vertex of each ring that has neither."""

    def __init__(self, lines: Joined) -> None:
        self.vertex_degree = lines.degree
        self.crossings, self.same = lines.crossings, lines.same
        #: Which of the given edges each of ours is, and whether it was turned round.
        self.given, self.turned, starts = _in_legs(lines.edges, self.vertex_degree)
        edges = lines.edges.take(self.given, axis=0)
        self.edges = np.where(self.turned[:, None], edges[:, ::-1], edges)  #: (e, 2) vertices
        self.xy = lines.points.take(self.edges, axis=0)  #: (e, 2, 2)
        self.edge_leg = np.cumsum(starts) - 1
        self._first, self._last = np.flatnonzero(starts), np.flatnonzero(run_ends(starts))
        # Laid end to end, the legs form one ruler, on which a spot is found by bisection.
        self._ruler = np.append(0, np.cumsum(plane.lengths(self.xy)))
        self.lengths = self._ruler[self._last + 1] - self._ruler[self._first]  #: of each leg

        limits = np.column_stack([self.edges[self._first, 0], self.edges[self._last, 1]])
        vertices, first, node = np.unique(limits.ravel(), return_index=True, return_inverse=True)
        self.ends = node.reshape(-1, 2)  #: (c, 2) each leg's nodes
        self.node_xy, self.degree = lines.points[vertices], self.vertex_degree[vertices]
        self.nodes = Spots(first // 2, first % 2 * self.lengths[first // 2])
        self._is_end = lines.is_end

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def component(self) -> Array:
        """Each leg's connected component."""
        return components(self.ends[:, 0], self.ends[:, 1], len(self.degree))[self.ends[:, 0]]

    @cached_property
    def feature_ends(self) -> Spots:
        vertices, first = np.unique(self.edges.ravel(), return_index=True)
        return self._on_edges(*np.divmod(first[self._is_end[vertices]], 2))

    @cached_property
    def component_lengths(self) -> Array:
        return sum_by(self.component, self.lengths, 0)

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.xy)

    @cached_property
    def node_tree(self) -> Any:
        return plane.point_tree(self.node_xy)

    @cached_property
    def matrix(self) -> csr_matrix:
        """The shortest leg between each two neighbouring nodes, both ways."""
        start, end, count = self.ends.ravel(), self.ends[:, ::-1].ravel(), len(self.node_xy)
        lengths = self.lengths.repeat(2)
        best = group_argmax(start.astype(np.int64) * count + end, -lengths)
        return csr_matrix((lengths[best], (start[best], end[best])), shape=(count, count))

    @cached_property
    def incidence(self) -> csr_matrix:
        """A row for each node, with an entry for each leg at it."""
        places = self.ends.ravel(), np.arange(len(self)).repeat(2)
        return csr_matrix((np.ones(2 * len(self)), places), shape=(len(self.node_xy), len(self)))

    def spots_at(self, feet: Feet) -> Spots:
        return self._on_edges(feet.segment, feet.share)

    def locate(self, spots: Spots) -> Array:
        """Coordinates ``(n, 2)``."""
        return plane.along(*self.edges_under(spots))

    def edges_under(self, spots: Spots) -> tuple[Array, Array]:
        """The edge ``(2, 2)`` that each spot lies on, and at what share of its length."""
        edge, share = self._edges_at(spots)
        return self.xy.take(edge, axis=0), share

    def on_given(self, spots: Spots) -> tuple[Array, Array]:
        """The given edge that each spot lies on, and at what share of its length."""
        edge, share = self._edges_at(spots)
        return self.given[edge], np.clip(np.where(self.turned[edge], 1 - share, share), 0, 1)

    def spots_on(self, edge: Array, share: Array) -> Spots:
        """The reverse of ``on_given``."""
        ours = sort_order(self.given)[edge]
        return self._on_edges(ours, np.where(self.turned[ours], 1 - share, share))

    def further(self, spots: Spots, step: float) -> Array:
        """Coordinates so far on along each spot's leg, or of its end. The step may be negative."""
        along = np.clip(spots.along + step, 0, self.lengths[spots.leg])
        return self.locate(Spots(spots.leg, along))

    def headings(self, spots: Spots) -> Array:
        """Unit vectors along the legs."""
        return plane.unit(self.further(spots, _HEADING_SPAN) - self.further(spots, -_HEADING_SPAN))

    def is_dead_end(self, spots: Spots) -> Array:
        to_ends = np.column_stack([spots.along, self.lengths[spots.leg] - spots.along])
        return ((to_ends < ROUNDING) & (self.degree[self.ends[spots.leg]] == 1)).any(axis=1)

    def steps(self, spacing: float) -> Array:
        """Into how many equal steps of about this length each leg divides: at least one."""
        return np.maximum(np.floor((self.lengths + ROUNDING) / spacing + 0.5), 1).astype(np.intp)

    def dots(self, spacing: float) -> Spots:
        """The middle of every step. They do not depend on how the lines were split or directed."""
        steps = self.steps(spacing)
        leg, rank = expand(steps)
        return Spots(leg, (rank + 0.5) * (self.lengths / steps)[leg])

    def _edges_at(self, spots: Spots) -> tuple[Array, Array]:
        first, last = self._first[spots.leg], self._last[spots.leg]
        mark = self._ruler[first] + spots.along
        edge = np.clip(np.searchsorted(self._ruler, mark) - 1, first, last)
        start, end = self._ruler[edge], self._ruler[edge + 1]
        return edge, (mark - start) / np.maximum(end - start, 1e-300)

    def _on_edges(self, edge: Array, share: Array) -> Spots:
        leg, start = self.edge_leg[edge], self._ruler[edge]
        along = start - self._ruler[self._first[leg]] + share * (self._ruler[edge + 1] - start)
        return Spots(leg, np.minimum(along, self.lengths[leg]))


def _in_legs(edges: Array, degree: Array) -> tuple[Array, Array, Array]:
    """``edges_by_leg``, through every vertex of two edges."""
    if not len(edges):
        return np.empty(0, np.intp), np.empty(0, bool), np.empty(0, bool)
    # Vertices are numbered from the west, so a ring starts at the same corner however it was drawn.
    return edges_by_leg(edges, degree == 2, -np.arange(len(degree), dtype=float))
