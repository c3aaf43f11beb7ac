"""The Delaunay triangulation of points in a frame, from SciPy and NumPy alone.

Qhull, behind ``scipy.spatial.Delaunay``, rounds: it leaves out points that lie close together, and
can fold a triangle over. So its mesh is checked, and what it lacks is inserted, many points at a
time. That is also faster and leaner than Qhull, which therefore gets only a sample of a large set.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import Delaunay, QhullError

from ..arrays import Array
from ..geometry import plane
from .half_edges import HalfEdges, on_grid, turn

#: Qhull gets at most this many points. Past it, a round of insertion costs less a point.
_SAMPLE = 2000
#: A round leaves one suspect edge for every so many new points to the next round, because the last
#: few flips come one after another and would cost more than all the rest.
_POINTS_PER_SUSPECT = 8
#: A point exactly on an edge steps off it by up to this many grid units: 10⁻¹⁴ of the frame.
_NUDGE = 16


def delaunay(points: Array) -> HalfEdges:
    """Triangulate distinct points ``(v, 2)``. The last four are the frame, counter-clockwise."""
    grid = on_grid(points)
    # Neighbours in this order are near each other, and every n-th point is an even sample.
    order = plane.z_order(points[:-4])
    stride = 1 << ((len(order) - 1) // _SAMPLE).bit_length()
    mesh = HalfEdges(grid, _first_triangles(grid, order[::stride]))
    suspects = mesh.make_delaunay(np.arange(mesh.count))
    while (exits := mesh.exits()[order]).min() < 0:
        stride = max(stride // 2, 1)
        new = stride * np.flatnonzero(exits[::stride] < 0)
        sides = _insert_some(mesh, order[new], _nearby_edges(mesh, order, exits, new))
        suspects = mesh.make_delaunay(np.append(suspects, sides), len(new) // _POINTS_PER_SUSPECT)
    mesh.make_delaunay(suspects)
    return mesh


def _first_triangles(grid: Array, sample: Array) -> Array:
    """Qhull's triangles of the sample and the frame if they are sound, or else the frame's two."""
    frame = len(grid) - 4 + np.arange(4)
    chosen = np.append(sample, frame)
    try:
        xy = np.column_stack([grid[chosen].real, grid[chosen].imag]) / np.abs(grid[-1])
        triangles = chosen[Delaunay(xy).simplices]
        if _tile_frame(grid, triangles, frame):
            return triangles
    except QhullError:
        pass
    return frame[[[0, 1, 2], [0, 2, 3]]]


def _tile_frame(grid: Array, triangles: Array, frame: Array) -> bool:
    """Triangles tile the frame if all are counter-clockwise and it is their only boundary."""
    start = np.append(triangles, np.roll(frame, -1)).astype(np.int64)
    end = np.append(np.roll(triangles, -1, axis=1), frame)
    closed = np.array_equal(np.sort(start * len(grid) + end), np.sort(end * len(grid) + start))
    return closed and bool((turn(*grid[triangles.T]) > 0).all())


def _nearby_edges(mesh: HalfEdges, order: Array, exits: Array, new: Array) -> Array:
    """For new places in the order, an exit of the nearer of the vertices before and after them."""
    present = np.flatnonzero(exits >= 0)
    if not len(present):
        return np.full(len(new), 2 * np.argmin(mesh.fixed))
    after = np.searchsorted(present, new)
    one, other = (exits.take(present.take(k, mode="clip")) for k in (after - 1, after))
    points = mesh.points.take(order.take(new))
    return np.where(abs(mesh.start(one) - points) < abs(mesh.start(other) - points), one, other)


def _insert_some(mesh: HalfEdges, vertices: Array, start: Array) -> Array:
    """Insert one of the vertices in each triangle that holds any. Returns the suspect edges."""
    half, inside = _locate(mesh, mesh.points.take(vertices), start)
    nudges = mesh.random.integers(-_NUDGE, _NUDGE + 1, (2, len(half) - inside.sum()))
    mesh.points[vertices[~inside]] += nudges[0] + 1j * nudges[1]

    # A random winner halves a crowded triangle's points, where the first would peel off one.
    entrants = mesh.random.permutation(np.flatnonzero(inside))
    triangle = mesh.triangle_of(half)
    winner = np.full(2 * mesh.count, -1, np.int32)
    winner[triangle[entrants]] = entrants
    won = np.flatnonzero(winner.take(triangle) == np.arange(len(half)))
    return mesh.split(half[won], vertices[won])


def _locate(mesh: HalfEdges, points: Array, start: Array) -> tuple[Array, Array]:
    """Walk to each point's triangle. Gives a side of it, and whether the point is on no side."""
    side = turn(mesh.start(start), mesh.start(start ^ 1), points)
    half, clear = np.where(side < 0, start ^ 1, start), side != 0
    found, inside = np.empty(len(half), np.intp), np.empty(len(half), bool)
    walkers = np.arange(len(points))
    while len(walkers):
        second, third = mesh.others(half)
        apex = mesh.start(third)
        by_second = turn(mesh.start(second), apex, points)
        by_third = turn(apex, mesh.start(half), points)
        nearest = np.minimum(by_second, by_third)
        found[walkers], inside[walkers] = half, clear & (nearest > 0)
        # Where both sides lead on, chance decides: a fixed rule can walk in a circle.
        coin = mesh.random.random(len(half)) < 0.5
        half = np.where((by_second < 0) & (coin | (by_third >= 0)), second, third) ^ 1
        on = np.flatnonzero(nearest < 0)
        walkers, half, points = walkers.take(on), half.take(on), points.take(on)
        clear = np.ones(len(on), bool)
    return found, inside
