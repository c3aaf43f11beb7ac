"""Edges that can be cut, welded and linked, and that remember where they came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, components, distinct, pair_keys, run_starts
from ..geometry import plane
from ..geometry.finder import Finder
from ..geometry.graph import Graph, Joined, Spots

BASE, ADDED, LINK = range(3)
ORIGINS = np.array(["base", "added", "link"])
#: Points within a millimetre are one point, as they are for a router.
SAME = 1e-3


@dataclass(frozen=True)
class Fabric:
    """A vertex keeps its number through every edit. Edges run as their features do."""

    points: Array  #: (v, 2)
    z: Array  #: (v,) NaN unless heights keep lines apart
    edges: Array  #: (e, 2) indices of points
    origin: Array  #: (e,) BASE, ADDED or LINK
    stations: Array  #: (e, 2) of its ends, on its own layer's ruler; NaN if it is not on that

    @cached_property
    def graph(self) -> Graph:
        no_ends = np.zeros(len(self.points), bool)
        return Graph(Joined(self.points, self.edges, no_ends, np.empty((0, 2)), SAME))

    @property
    def xy(self) -> Array:
        return self.points.take(self.edges, axis=0)

    @property
    def new_length(self) -> float:
        return float(plane.lengths(self.only(self.origin != BASE).xy).sum())

    def near_added(self, vertices: Array, reach: float) -> Array:
        """Those of the vertices that may be so near to an added line."""
        finder = Finder(self.only(self.origin == ADDED).xy)
        return vertices[np.isfinite(finder.roughly(self.points[vertices], reach))]

    def degree(self, origin: int | None = None) -> Array:
        """Each vertex's number of edges, or of those of one origin."""
        edges = self.edges if origin is None else self.edges[self.origin == origin]
        return np.bincount(edges.ravel(), minlength=len(self.points))

    def spots_of(self, vertices: Array) -> Spots:
        end = np.zeros(len(self.points), np.intp)
        end[self.edges.ravel()] = np.arange(self.edges.size)
        return self.graph.spots_on(*np.divmod(end[vertices], 2))

    def origin_at(self, spots: Spots) -> Array:
        return self.origin[self.graph.on_given(spots)[0]]

    def station_at(self, spots: Spots) -> Array:
        edge, share = self.graph.on_given(spots)
        return _between(self.stations[edge], share)

    def z_at(self, spots: Spots) -> Array:
        edge, share = self.graph.on_given(spots)
        return _between(self.z[self.edges[edge]], share)

    def only(self, which: Array) -> Fabric:
        return Fabric(
            self.points, self.z, self.edges[which], self.origin[which], self.stations[which]
        )

    @staticmethod
    def join(parts: Sequence[Fabric]) -> Fabric:
        """The vertices of each are numbered after those of the one before."""
        firsts = np.cumsum([0, *(len(part.points) for part in parts)])
        parts = [replace(part, edges=part.edges + first) for part, first in zip(parts, firsts)]
        columns = ("points", "z", "edges", "origin", "stations")
        return Fabric(*(np.concatenate([getattr(x, c) for x in parts]) for c in columns))

    def among(self, vertices: Array) -> Fabric:
        """With only these ascending vertices, which hold all its edges, and are numbered anew."""
        edges = np.searchsorted(vertices, self.edges)
        return replace(self, points=self.points[vertices], z=self.z[vertices], edges=edges)

    def with_points(self, points: Array) -> tuple[Fabric, Array]:
        """With further vertices that have no edge yet, and those vertices."""
        z = np.append(self.z, np.full(len(points), np.nan))
        more = replace(self, points=np.concatenate([self.points, points]), z=z)
        return more, len(self.points) + np.arange(len(points))

    def cut(self, spots: Spots, near: float = SAME) -> tuple[Fabric, Array]:
        """With a vertex at each spot, and those vertices. One that is this ``near`` will do."""
        return self.cut_edges(*self.graph.on_given(spots), near)

    def cut_edges(self, edge: Array, share: Array, near: float = SAME) -> tuple[Fabric, Array]:
        length = plane.lengths(self.points[self.edges[edge]])
        vertex = self.edges[edge, (share > 0.5).astype(np.intp)]
        inside = np.flatnonzero(np.minimum(share, 1 - share) * length > near)
        if not len(inside):
            return self, vertex
        inside = inside[np.lexsort((share[inside], edge[inside]))]
        new = run_starts(edge[inside]) | (np.diff((share * length)[inside], prepend=0) > near)
        vertex[inside] = len(self.points) + np.cumsum(new) - 1
        edge, share = edge[inside[new]], share[inside[new]]

        counts = np.bincount(edge, minlength=len(self.edges)) + 1
        parts = self.only(np.arange(len(counts)).repeat(counts))
        slot, added = edge + np.arange(len(edge)), len(self.points) + np.arange(len(edge))
        parts.edges[slot, 1] = parts.edges[slot + 1, 0] = added
        parts.stations[slot, 1] = parts.stations[slot + 1, 0] = _between(self.stations[edge], share)
        ends = self.edges[edge]
        points = np.concatenate([self.points, plane.along(self.points[ends], share)])
        z = np.append(self.z, _between(self.z[ends], share))
        return replace(parts, points=points, z=z), vertex

    def weld(self, a: Array, b: Array) -> Fabric:
        """Make each pair one vertex."""
        return replace(self, edges=self.keepers(a, b)[self.edges])._tidied()

    def keepers(self, a: Array, b: Array) -> Array:
        """What a ``weld`` makes of each vertex: one of the base's if it can, or else of ``b``."""
        group = components(a, b, len(self.points))
        claim = 2 * (self.degree(BASE) > 0) + (np.bincount(b, minlength=len(group)) > 0)
        order = np.argsort(claim, kind="stable")
        keeper = np.empty(len(group), np.intp)
        keeper[group[order]] = order
        return keeper[group]

    def link(self, a: Array, b: Array) -> Fabric:
        """With a straight link between each pair of vertices, unless they are at one place."""
        apart = plane.norm(self.points[a] - self.points[b]) > SAME
        linked = replace(
            self,
            edges=np.concatenate([self.edges, np.column_stack([a, b])[apart]]),
            origin=np.append(self.origin, np.full(apart.sum(), LINK)),
            stations=np.concatenate([self.stations, np.full((apart.sum(), 2), np.nan)]),
        )
        return linked.weld(a[~apart], b[~apart])

    def _tidied(self) -> Fabric:
        """Without the edges that have shrunk to a point, or that repeat an earlier one."""
        start, end = self.edges.T
        first = np.sort(distinct(pair_keys(start, end, len(self.points)))[0])
        return self.only(first[start[first] != end[first]])


def _between(ends: Array, share: Array) -> Array:
    return ends[:, 0] + share * (ends[:, 1] - ends[:, 0])
