"""Shortest routes between spots, by Dijkstra's algorithm on just the nodes that can matter."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..arrays import Array, expand
from ..errors import Progress, silent
from . import plane
from .graph import ROUNDING, Graph, Spots

#: One search has at most this many sources, and a table of at most this many distances.
_SOURCES, _TABLE = 96, 2_000_000
#: A route of unknown length is first sought this far, and then this many times further each round.
_FIRST_LIMIT, _WIDEN = 600.0, 3


@dataclass(frozen=True)
class Search:
    """The distances by route from a few sources. Those beyond the limit may be infinite."""

    graph: Graph
    which: Array  #: the sources' indices among all that were asked for
    sources: Spots
    nodes: Array  #: those that were searched, in order
    table: Array  #: (sources, nodes + 1); the last column stands for all other nodes

    def to_nodes(self, row: Array, node: Array) -> Array:
        if len(self.nodes) < len(self.graph.node_xy):
            node = _places(self.nodes, node)
        return self.table[row, node]

    def to(self, row: Array, targets: Spots) -> Array:
        """The routes from the sources in these rows to the targets. The shapes broadcast."""
        leg, along = targets.leg, targets.along
        start, end = (self.to_nodes(row, self.graph.ends[leg, side]) for side in (0, 1))
        around = np.minimum(start + along, end + (self.graph.lengths[leg] - along))
        direct = np.abs(along - self.sources.along[row])
        return np.where(leg == self.sources.leg[row], np.minimum(around, direct), around)


def searches(graph: Graph, sources: Spots, limit: float = np.inf) -> Iterator[Search]:
    """Search from the sources, a few at a time. With no limit they come in their own order."""
    if not len(sources):
        return
    points = graph.locate(sources)
    order = np.arange(len(sources)) if limit == np.inf else plane.point_tree(points).indices
    for start in range(0, len(order), _SOURCES):
        group = order[start : start + _SOURCES]
        nodes, matrix = np.arange(len(graph.node_xy)), graph.matrix
        if limit < np.inf:
            near = graph.node_tree.query_ball_point(points[group], limit, return_sorted=False)
            nodes = np.unique(np.fromiter(chain.from_iterable(near), np.intp))
            matrix = matrix[nodes][:, nodes]
        size = max(_TABLE // (len(nodes) + 1), 1)
        for which in np.split(group, range(size, len(group), size)):
            some = sources.take(which)
            yield Search(graph, which, some, nodes, _table(graph, some, nodes, matrix, limit))


def _table(graph: Graph, sources: Spots, nodes: Array, matrix: csr_matrix, limit: float) -> Array:
    """Each source is a further node, with one-way edges to the two ends of its leg."""
    count, own = len(nodes), len(nodes) + 1 + np.arange(len(sources))
    ends = _places(nodes, graph.ends[sources.leg])
    lengths = np.column_stack([sources.along, graph.lengths[sources.leg] - sources.along])
    # SciPy may add up repeated entries, so only the shorter way round a loop is listed.
    longer = np.arange(2) == (lengths[:, :1] <= lengths[:, 1:])
    kept = (ends < count) & ~(longer & (ends[:, :1] == ends[:, 1:]))
    rows = np.append(matrix.indptr, matrix.nnz + np.append(0, np.cumsum(kept.sum(axis=1))))
    whole = csr_matrix(
        (
            np.append(matrix.data, np.maximum(lengths[kept], 1e-300)),  # A zero would be no edge.
            np.append(matrix.indices, ends[kept]).astype(np.int32),
            rows.astype(np.int32),
        ),
        shape=(own[-1] + 1, own[-1] + 1),
    )
    return dijkstra(whole, indices=own, limit=limit)[:, : count + 1]


def _places(nodes: Array, wanted: Array) -> Array:
    """Where the wanted nodes stand among the sorted ones; one past the last if they do not."""
    place = np.searchsorted(nodes, wanted)
    return np.where(np.append(nodes, -1)[place] == wanted, place, len(nodes))


def short_routes(
    graph: Graph, starts: Spots, ends: Spots, limit: float, progress: Progress = silent
) -> Array:
    """The route from each start to its own end; infinite if that is longer than the limit."""
    lengths = np.full(len(starts), np.inf)
    for search in searches(graph, starts, limit):
        progress(0)
        lengths[search.which] = search.to(np.arange(len(search.which)), ends.take(search.which))
    return np.where(lengths <= limit, lengths, np.inf)


def routes(graph: Graph, starts: Spots, ends: Spots, progress: Progress = silent) -> Array:
    """The route from each start to its own end, however long; infinite if there is none."""
    lengths = np.full(len(starts), np.inf)
    waiting = np.flatnonzero(graph.component[starts.leg] == graph.component[ends.leg])
    limit = _FIRST_LIMIT
    while len(waiting):
        lengths[waiting] = short_routes(
            graph, starts.take(waiting), ends.take(waiting), limit, progress
        )
        waiting, limit = waiting[np.isinf(lengths[waiting])], limit * _WIDEN
    return lengths


def dots_within(
    graph: Graph, sources: Spots, reach: float, spacing: float
) -> tuple[Array, Spots, Array]:
    """The graph's ``dots`` within reach of each source by route: its index, the dot, the route."""
    reach += ROUNDING
    steps = graph.steps(spacing)
    parts = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0))]
    for search in searches(graph, sources, reach):
        row, leg = _legs_reached(search)
        step = graph.lengths[leg] / steps[leg]
        first, last = _runs_within(search, row, leg, reach, step, steps[leg])
        run, rank = expand((last - first).ravel())
        pair = run // 3
        dots = Spots(leg[pair], (first.ravel()[run] + rank + 0.5) * step[pair])
        parts.append((search.which[row[pair]], dots.leg, dots.along, search.to(row[pair], dots)))
    source, leg, along, route = map(np.concatenate, zip(*parts))
    return source, Spots(leg, along), route


def _legs_reached(search: Search) -> tuple[Array, Array]:
    """Each pair of a source's row and a leg that its search enters."""
    graph = search.graph
    row, column = np.nonzero(np.isfinite(search.table))
    node, offsets = search.nodes[column], graph.incidence.indptr
    entry, rank = expand(offsets[node + 1] - offsets[node])
    row = np.append(row[entry], np.arange(len(search.sources))).astype(np.int64)
    leg = np.append(graph.incidence.indices[offsets[node[entry]] + rank], search.sources.leg)
    row, leg = np.divmod(np.unique(row * len(graph) + leg), len(graph))
    return row, leg


def _runs_within(
    search: Search, row: Array, leg: Array, reach: float, step: Array, steps: Array
) -> tuple[Array, Array]:
    """Three separate ranges of a leg's dots: from its start, about the source, from its end."""

    def dots_before(along: Array) -> Array:
        return np.clip(np.floor(along / step + 0.5), 0, steps).astype(np.intp)

    start, end = (search.to_nodes(row, search.graph.ends[leg, side]) for side in (0, 1))
    head = dots_before(reach - start)
    tail = np.maximum(head, dots_before(search.graph.lengths[leg] - reach + end))
    centre = np.where(leg == search.sources.leg[row], search.sources.along[row], -np.inf)
    low, high = (np.clip(dots_before(centre + way), head, tail) for way in (-reach, reach))
    return np.column_stack([0 * head, low, tail]), np.column_stack([head, high, steps])
