"""The constrained Delaunay triangulation of a noded network inside a frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_matrix

from ..arrays import Array, batches, components, group_argmax
from ..errors import Progress, silent
from ..flow.complex import OUTSIDE, Complex
from ..geometry import plane
from .constraints import lost_line
from .meshers import mesher_name, run_mesher

__all__ = ["Mesh", "mesher_name", "triangulate"]


@dataclass(frozen=True)
class Mesh:
    points: Array  #: (v, 2)
    triangles: Array  #: (f, 3) counter-clockwise; those inside obstacles are left out
    edges: Array  #: (e, 2) the constraints first, in their order and direction
    complex: Complex  #: the edges as faces with their lengths, the triangles as cells with areas


def triangulate(
    points: Array, constraints: Array, obstacles: Any = None, progress: Progress = silent
) -> Mesh:
    """Triangulate a plane graph from ``noding``; anything less clean can crash Triangle."""
    if not len(constraints):
        none, no_weights = np.empty(0, np.intp), np.empty(0)
        empty = Complex(none, none, no_weights, no_weights)
        return Mesh(points, none.reshape(0, 3), none.reshape(0, 2), empty)
    points, triangles, neighbours = run_mesher(points, constraints)
    progress(0.8)
    edges, left, right = _edges(triangles, neighbours, constraints, len(points))
    del neighbours
    lengths, areas = _measure(points, edges, triangles)
    mesh = Mesh(points, triangles, edges, Complex(left, right, lengths, areas))
    return mesh if obstacles is None else _outside(mesh, obstacles, len(constraints))


def _edges(
    triangles: Array, neighbours: Array, constraints: Array, count: int
) -> tuple[Array, Array, Array]:
    """Each edge's two ends, and the triangles on its left and right."""
    cell = np.repeat(np.arange(len(triangles), dtype=np.int32), 3)
    side = np.flatnonzero(neighbours.ravel() < cell)
    start, end = (triangles.take(corners, axis=1).take(side) for corners in ([1, 2, 0], [2, 0, 1]))
    order = _constraints_first(start, end, constraints, count)
    start, end, side = start.take(order), end.take(order), side.take(order)
    left, right = cell.take(side), neighbours.take(side)
    flip = np.flatnonzero(start[: len(constraints)] != constraints[:, 0])
    start[flip], end[flip] = end[flip], start[flip]
    left[flip], right[flip] = right[flip], left[flip]
    return np.stack([start, end], axis=1), left, right


def _constraints_first(start: Array, end: Array, constraints: Array, count: int) -> Array:
    """The order of edges that begins with the constraints, in their own order."""
    if max(start.max(), end.max()) >= count:
        raise lost_line()
    number = _numbers(start, end, constraints, count)
    found = np.flatnonzero(number > 0)
    if len(found) != len(constraints):
        raise lost_line()
    first = np.empty_like(found)
    first[number.take(found) - 1] = found
    return np.concatenate([first, np.flatnonzero(number == 0)])


def _numbers(start: Array, end: Array, constraints: Array, count: int) -> Array:
    """Which constraint each edge is, counting from 1, or else 0."""
    a, b = constraints.T
    numbers = np.arange(1, len(a) + 1, dtype=np.int32)
    table = csr_matrix((numbers, (np.minimum(a, b), np.maximum(a, b))), (count, count))
    return np.asarray(table[np.minimum(start, end), np.maximum(start, end)]).ravel()


def _measure(points: Array, edges: Array, triangles: Array) -> tuple[Array, Array]:
    """The edges' lengths and the triangles' areas."""
    lengths, areas = np.empty(len(edges)), np.empty(len(triangles))
    for batch in batches(len(edges)):
        lengths[batch] = plane.lengths(points.take(edges[batch], axis=0))
    for batch in batches(len(triangles)):
        a, b, c = points.take(triangles[batch].T, axis=0)
        areas[batch] = np.abs(plane.cross(b - a, c - a)) / 2
    return lengths, areas


def _outside(mesh: Mesh, obstacles: Any, constraints: int) -> Mesh:
    """The mesh less the triangles inside obstacles, whose outlines are among its constraints."""
    left, right, areas = mesh.complex.left, mesh.complex.right, mesh.complex.cell_weights
    # Triangles that no constraint separates are on one side of every outline.
    inner = constraints + np.flatnonzero(right[constraints:] != OUTSIDE)
    face = components(left[inner], right[inner], len(areas))
    centres = mesh.points[mesh.triangles[group_argmax(face, areas)]].mean(axis=1)
    shapely.prepare(obstacles)
    free = ~shapely.contains(obstacles, shapely.points(centres))[face]
    index = np.append(np.where(free, np.cumsum(free) - 1, OUTSIDE), OUTSIDE)
    complex = Complex(index[left], index[right], mesh.complex.face_weights, areas[free])
    return Mesh(mesh.points, mesh.triangles[free], mesh.edges, complex)
