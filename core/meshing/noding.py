"""Noding: from loose segments to a plane graph that is safe to triangulate.

Rounds of merging near vertices, bending edges through the vertices that they almost touch and
splitting crossings run until one finds nothing to do. So the result is verified, not assumed: no
two edges cross, and every vertex is at least the tolerance away from all other vertices and edges.
Vertices that are in nobody's way keep their coordinates exactly.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, order_by, run_starts
from ..errors import FlatNormError, Progress, check_size, silent
from ..geometry import plane
from ..geometry.proximity import near_pairs
from .crowding import fewest_crossings
from .trace import Trace
from .welding import weld_edges, weld_vertices

#: Vertices merge within this many tolerances. Above √2, a bent edge's halves are both shorter than
#: the edge, so bending alone cannot go on for ever.
_MERGE = 1.5
#: A knot that is still being split after this many rounds gets a wider tolerance each round.
_PATIENT_ROUNDS, _WIDENING = 8, 1.3
_MAX_ROUNDS = 100


@dataclass(frozen=True)
class PlaneGraph:
    points: Array  #: (v, 2)
    edges: Array  #: (e, 2) indices of points
    trace: Trace


class _Edges(NamedTuple):
    """Some of the edges."""

    xy: Array  #: (n, 2, 2)
    ends: Array  #: (n, 2) indices of points

    @staticmethod
    def of(xy: Array, edges: Array, which: Array) -> _Edges:
        return _Edges(xy.take(which, axis=0), edges.take(which, axis=0))


def node(segments: Array, tolerance: float, progress: Progress = silent) -> PlaneGraph:
    """Node segments ``(n, 2, 2)`` that lie near the origin."""
    check_size(len(segments), "segments")
    points, pieces = _vertices(segments)
    trace = Trace.of(len(pieces))
    fresh = np.ones(len(pieces), bool)
    for attempt in range(_MAX_ROUNDS):
        reach = tolerance * _WIDENING ** max(0, attempt - _PATIENT_ROUNDS)
        points, pieces, moved = weld_vertices(points, pieces, fresh, tolerance, reach * _MERGE)
        edges, fresh, trace = weld_edges(pieces, fresh | moved, trace, len(points))
        xy = points.take(edges, axis=0)
        if not attempt:
            check_size(fewest_crossings(xy), "vertices and crossings")
        edge, vertex, points = _find_splits(points, edges, xy, fresh, reach, progress)
        if not len(edge):
            used = np.bincount(edges.ravel(), minlength=len(points)) > 0
            trace = trace.netted(len(edges))
            return PlaneGraph(points.compress(used, 0), (np.cumsum(used) - 1).take(edges), trace)
        pieces, parent = split_edges(points, edges, edge, vertex)
        fresh = np.bincount(edge, minlength=len(edges)).take(parent) > 0
        trace = trace.split(np.bincount(parent))
    raise FlatNormError(
        "The lines form a knot of near-coincident crossings that cannot be resolved. "
        "Snap the layers to a grid and try again."
    )


def _vertices(segments: Array) -> tuple[Array, Array]:
    """Points, and the segments as indices of them. One that continues another shares its end."""
    points = segments.reshape(-1, 2)
    new = run_starts(*points.T)
    return points.compress(new, axis=0), (np.cumsum(new) - 1).reshape(-1, 2)


def _find_splits(
    points: Array, edges: Array, xy: Array, fresh: Array, reach: float, progress: Progress
) -> tuple[Array, Array, Array]:
    """The edges to split, the vertex for each, and the points with the crossings appended."""
    split, at, new_points = [np.empty(0, np.intp)], [np.empty(0, np.intp)], [points]
    count = touched = 0
    for a, b in near_pairs(xy, fresh, reach):
        progress(0)
        one, other = _Edges.of(xy, edges, a), _Edges.of(xy, edges, b)
        touch_a, vertex_a, side_a = _touches(one, other, reach)
        touch_b, vertex_b, side_b = _touches(other, one, reach)
        crosses = (side_a[0] * side_a[1] < 0) & (side_b[0] * side_b[1] < 0)
        crosses[touch_a] = crosses[touch_b] = False
        (crossing,) = crosses.nonzero()
        before, after = side_b.take(crossing, axis=1)
        new_points.append(plane.along(one.xy.take(crossing, axis=0), before / (before - after)))
        new = len(points) + count + np.arange(len(before))
        split += [a[touch_a], b[touch_b], a[crossing], b[crossing]]
        at += [vertex_a, vertex_b, new, new]
        count += len(new)
        touched += len(touch_a) + len(touch_b)
        # Each touch is usually found from two edges.
        check_size(len(points) + count + touched // 2, "vertices and crossings")
    return np.concatenate(split), np.concatenate(at), np.concatenate(new_points)


def touches(xy: Array, edges: Array, a: Array, b: Array, reach: float) -> tuple[Array, ...]:
    """The pairs in which an end of b touches a's interior, that end, and each end's side of a."""
    return _touches(_Edges.of(xy, edges, a), _Edges.of(xy, edges, b), reach)


def _touches(host: _Edges, guest: _Edges, reach: float) -> tuple[Array, ...]:
    (x, y), (x1, y1) = host.xy.transpose(1, 2, 0)
    dx, dy = x1 - x, y1 - y
    length = np.maximum(np.sqrt(dx * dx + dy * dy), 1e-300)
    sides, pairs, vertices = [], [], []
    for point, vertex in zip(guest.xy.transpose(1, 0, 2), guest.ends.T):
        apart = (vertex != host.ends[:, 0]) & (vertex != host.ends[:, 1])
        to_x, to_y = point[:, 0] - x, point[:, 1] - y
        sides.append((dx * to_y - dy * to_x) * apart / length)
        (close,) = ((np.abs(sides[-1]) < reach) & apart).nonzero()
        along = (dx[close] * to_x[close] + dy[close] * to_y[close]) / length[close]
        pairs.append(close[(along > 0) & (along < length[close])])
        vertices.append(vertex.take(pairs[-1]))
    return np.concatenate(pairs), np.concatenate(vertices), np.stack(sides)


def split_edges(points: Array, edges: Array, edge: Array, vertex: Array) -> tuple[Array, Array]:
    """Route edges through vertices, in order along them. Returns the pieces and their parents."""
    hosts = points.take(edges.take(edge, axis=0), axis=0)
    share, _ = plane.project(points.take(vertex, axis=0), hosts)
    order = order_by(edge, share, vertex)
    order = order[run_starts(edge.take(order), vertex.take(order))]
    edge, vertex = edge.take(order), vertex.take(order)
    parent = np.repeat(np.arange(len(edges)), np.bincount(edge, minlength=len(edges)) + 1)
    pieces = edges.take(parent, axis=0)
    slot = edge + np.arange(len(edge))
    pieces[slot, 1] = pieces[slot + 1, 0] = vertex
    return pieces, parent
