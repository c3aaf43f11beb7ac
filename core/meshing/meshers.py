"""The two ways to a constrained Delaunay triangulation: Triangle if it is there, or else SciPy.

Both give the same triangles, except where four points share a circle.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array, sort_order
from ..geometry import plane
from .constraints import constrain
from .delaunay import delaunay

#: The frame stands off the points by this share of their extent, so that no line lies on it.
_MARGIN = 0.1
#: A frame's corners among x0, y0, x1, y1, and its sides among its corners.
_CORNERS = np.array([[0, 1], [2, 1], [2, 3], [0, 3]])
_SIDES = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])


def mesher_name() -> str:
    """The library that builds the meshes in this process, for the log."""
    return "SciPy" if _triangle() is None else "Triangle"


def run_mesher(points: Array, constraints: Array) -> tuple[Array, Array, Array]:
    """The points with a frame's four corners, the triangles, and each corner's opposite one."""
    points = np.concatenate([points, frame_around(*plane.box(points))])
    mesher = _by_scipy if _triangle() is None else _by_triangle
    return (points, *mesher(points, constraints))


def frame_around(low: Array, high: Array) -> Array:
    """The corners ``(..., 4, 2)`` of the frames of boxes, counter-clockwise."""
    margin = (high - low).max(axis=-1, keepdims=True) * _MARGIN
    return np.concatenate([low - margin, high + margin], axis=-1)[..., _CORNERS]


def with_frames(points: Array, edges: Array, frames: Array) -> tuple[Array, Array]:
    """A graph's points and edges, and then those of frames ``(n, 4, 2)``."""
    sides = len(points) + 4 * np.arange(len(frames))[:, None, None] + _SIDES
    return np.concatenate([points, *frames]), np.concatenate([edges, *sides])


def _by_scipy(points: Array, constraints: Array) -> tuple[Array, Array]:
    # Numbered along a curve, points that are near on the map are near in memory too.
    order = np.append(plane.z_order(points[:-4]), len(points) - 4 + np.arange(4))
    number = np.empty_like(order)
    number[order] = np.arange(len(order))
    lines = number.take(constraints)
    mesh = delaunay(points.take(order, axis=0))
    constrain(mesh, lines.take(sort_order(lines[:, 0]), axis=0))
    corners, neighbours = mesh.triangles()
    return order.astype(corners.dtype).take(corners), neighbours


def _by_triangle(points: Array, constraints: Array) -> tuple[Array, Array]:
    # Triangle walks from each line to the next, which in a bad order takes ten times as long.
    constraints = constraints.take(plane.z_order(points.take(constraints[:, 0], axis=0)), axis=0)
    frame = len(points) - 4 + _SIDES
    # p: keep the segments; n: list neighbours; B, P: no boundary markers or segments in the output.
    result = _triangle().triangulate(
        {"vertices": points, "segments": np.concatenate([constraints, frame])}, "pnBP"
    )
    return result["triangles"], result["neighbors"]


def _triangle() -> Any:
    """The optional package ``triangle``, or None if it is absent or broken."""
    try:
        import triangle
    except Exception:  # A wheel for another NumPy fails with ValueError, for one.
        return None
    # A stray folder of that name imports too.
    return triangle if hasattr(triangle, "triangulate") else None
