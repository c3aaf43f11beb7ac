"""The constrained Delaunay triangulation of a noded network inside a frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, batches, components, group_argmax, pair_keys
from ..errors import FlatNormError
from ..flow.complex import OUTSIDE, Complex
from ..geometry import plane


@dataclass(frozen=True)
class Mesh:
    points: Array  #: (v, 2)
    triangles: Array  #: (f, 3) counter-clockwise; those inside obstacles are left out
    edges: Array  #: (e, 2) the constraints first, in their order and direction
    complex: Complex  #: the edges as faces with their lengths, the triangles as cells with areas


def mesher_name() -> str:
    """The library that builds the meshes in this process, for the log."""
    return "SciPy" if _triangle() is None else "Triangle"


def _triangle() -> Any:
    """The optional package ``triangle``, or None if it is absent or broken."""
    try:
        import triangle
    except Exception:  # A wheel for another NumPy fails with ValueError, for one.
        return None
    # A stray folder of that name imports too.
    return triangle if hasattr(triangle, "triangulate") else None


def triangulate(points: Array, constraints: Array, obstacles: Any = None) -> Mesh:
    """Triangulate a plane graph from ``noding``; anything less clean can crash Triangle."""
    if not len(constraints):
        none, no_weights = np.empty(0, np.intp), np.empty(0)
        empty = Complex(none, none, no_weights, no_weights)
        return Mesh(points, none.reshape(0, 3), none.reshape(0, 2), empty)
    points, triangles, neighbours = run_triangle(points, constraints)

    edges, sides = _edges(triangles, neighbours, constraints, len(points))
    left, right = np.ascontiguousarray(sides.T)
    areas, lengths = np.empty(len(triangles)), np.empty(len(edges))
    for batch in batches(len(triangles)):
        a, b, c = points[triangles[batch].T]
        areas[batch] = np.abs(plane.cross(b - a, c - a)) / 2
    for batch in batches(len(edges)):
        lengths[batch] = plane.lengths(points[edges[batch]])
    if obstacles is not None:
        # Triangles that no constraint separates are on one side of every outline.
        inner = len(constraints) + np.flatnonzero(right[len(constraints) :] != OUTSIDE)
        face = components(left[inner], right[inner], len(triangles))
        centres = points[triangles[group_argmax(face, areas)]].mean(axis=1)
        shapely.prepare(obstacles)
        free = ~shapely.contains(obstacles, shapely.points(centres))[face]
        index = np.append(np.where(free, np.cumsum(free) - 1, OUTSIDE), OUTSIDE)
        triangles, areas, left, right = triangles[free], areas[free], index[left], index[right]
    return Mesh(points, triangles, edges, Complex(left, right, lengths, areas))


def _edges(
    triangles: Array, neighbours: Array, constraints: Array, count: int
) -> tuple[Array, Array]:
    """Each edge's two ends, and the triangles on its left and right."""
    cell, corner = np.nonzero(neighbours < np.arange(len(triangles))[:, None])
    edges = np.stack([triangles[cell, (corner + k) % 3] for k in (1, 2)], axis=1)
    sides = np.stack([cell.astype(np.int32), neighbours[cell, corner]], axis=1)
    del cell, corner
    order = _constraints_first(edges[:, 0], edges[:, 1], constraints, count)
    edges, sides = edges[order], sides[order]
    flip = np.flatnonzero(edges[: len(constraints), 0] != constraints[:, 0])
    edges[flip], sides[flip] = edges[flip, ::-1], sides[flip, ::-1]
    return edges, sides


def run_triangle(points: Array, constraints: Array) -> tuple[Array, Array, Array]:
    import triangle  # Here, so that tools without a mesh run without it.

    low, high = points.min(axis=0), points.max(axis=0)
    margin = (high - low).max() / 10
    (x0, y0), (x1, y1) = low - margin, high + margin
    frame = len(points) + np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
    points = np.concatenate([points, [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]])
    # p: keep the segments; n: list neighbours; B, P: no boundary markers or segments in the output.
    result = triangle.triangulate(
        {"vertices": points, "segments": np.concatenate([constraints, frame])}, "pnBP"
    )
    return points, result["triangles"], result["neighbors"]


def _constraints_first(start: Array, end: Array, constraints: Array, count: int) -> Array:
    keys = pair_keys(start, end, count)
    order = np.argsort(keys)
    wanted = pair_keys(constraints[:, 0], constraints[:, 1], count)
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    if start.max() >= count or (keys[found] != wanted).any():
        raise FlatNormError(
            "The triangulation lost a line. Snap the layers to a grid and try again."
        )
    rest = np.ones(len(keys), bool)
    rest[found] = False
    return np.concatenate([found, np.flatnonzero(rest)])
