"""The Delaunay triangulation of points in a frame, from SciPy and NumPy alone.

Qhull, behind ``scipy.spatial.Delaunay``, rounds: it leaves out points that lie close together, and
can fold a triangle over. So its mesh is checked, and what it lacks is inserted, many points at a
time. That is also faster and leaner than Qhull, which therefore gets only a sample of a large set.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import Delaunay, QhullError

from ..arrays import Array
from .half_edges import HalfEdges, on_grid, turn

#: Qhull gets at most this many points. Past it, a round of insertion costs less a point.
_SAMPLE = 2000
#: A round leaves one suspect edge for every so many new points to the next round, because the last
#: few flips come one after another and would cost more than all the rest.
_POINTS_PER_SUSPECT = 8


def delaunay(points: Array) -> HalfEdges:
    """Triangulate distinct points ``(v, 2)``. The last four are the frame, counter-clockwise.

    It is quick if the others are in ``plane.z_order``: neighbours in that order are near each
    other, and every n-th point is an even sample.
    """
    grid, count = on_grid(points), len(points) - 4
    stride = 1 << ((count - 1) // _SAMPLE).bit_length()
    mesh = HalfEdges(grid, _first_triangles(grid, np.arange(0, count, stride)))
    suspects = mesh.make_delaunay(np.arange(mesh.count))
    while (exits := mesh.exits()[:count]).min() < 0:
        stride = max(stride // 2, 1)
        new = stride * np.flatnonzero(exits[::stride] < 0)
        sides = _insert_some(mesh, new, _nearby_edges(mesh, exits, new))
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
    return frame[np.array([[0, 1, 2], [0, 2, 3]])]


def _tile_frame(grid: Array, triangles: Array, frame: Array) -> bool:
    """Triangles tile the frame if all are counter-clockwise and it is their only boundary."""
    start = np.append(triangles, np.roll(frame, -1)).astype(np.int64)
    end = np.append(np.roll(triangles, -1, axis=1), frame).astype(np.int64)
    closed = np.array_equal(np.sort(start * len(grid) + end), np.sort(end * len(grid) + start))
    return closed and bool((turn(*grid[triangles.T]) > 0).all())


def _nearby_edges(mesh: HalfEdges, exits: Array, new: Array) -> Array:
    """For new vertices, an exit of the nearer of the mesh's vertices before and after them."""
    present = np.flatnonzero(exits >= 0)
    if not len(present):
        return np.full(len(new), 2 * np.argmin(mesh.fixed))
    after = np.searchsorted(present, new)
    one, other = (exits.take(present.take(k, mode="clip")) for k in (after - 1, after))
    points = mesh.points.take(new)
    return np.where(abs(mesh.start(one) - points) < abs(mesh.start(other) - points), one, other)


def _insert_some(mesh: HalfEdges, vertices: Array, start: Array) -> Array:
    """Insert one of the vertices in each triangle that holds any. Returns the suspect edges."""
    half, on_edge = _locate(mesh, mesh.points.take(vertices), start)
    # A vertex on an edge needs the triangles on both sides.
    claims = mesh.triangle_of(np.stack([half, half ^ on_edge], axis=1))
    # A random winner halves a crowded triangle's points, where the first would peel off one.
    entrants = mesh.random.permutation(len(half))
    winner = np.empty(2 * mesh.count, np.int32)
    winner[claims.take(entrants, axis=0).ravel()] = entrants.repeat(2)
    own, other = winner.take(claims.T) == np.arange(len(half))
    won = own & other
    sides = mesh.split(half[won], vertices[won])
    # That leaves a flat triangle along such an edge, until the edge is flipped.
    _, around = mesh.flip_some(half[won & on_edge] >> 1)
    return np.append(sides, around)


def _locate(mesh: HalfEdges, points: Array, start: Array) -> tuple[Array, Array]:
    """Walk to each point's triangle. Gives a side of it, and whether the point is on that side."""
    side = turn(mesh.start(start), mesh.start(start ^ 1), points)
    half, walkers = np.where(side < 0, start ^ 1, start), np.arange(len(points))
    found, on_edge = np.empty(len(points), np.intp), np.zeros(len(points), bool)
    on_first = side == 0
    while len(walkers):
        second, third = mesh.others(half)
        apex = mesh.start(third)
        by_second = turn(mesh.start(second), apex, points)
        by_third = turn(apex, mesh.start(half), points)
        nearest = np.minimum(by_second, by_third)
        found[walkers] = np.where(by_second == 0, second, np.where(by_third == 0, third, half))
        on_edge[walkers] = on_first | (nearest == 0)
        # Where both sides lead on, chance decides: a fixed rule can walk in a circle.
        coin = mesh.random.integers(0, 2, len(half), bool)
        half = np.where((by_second < 0) & (coin | (by_third >= 0)), second, third) ^ 1
        on = np.flatnonzero(nearest < 0)
        walkers, half, points = walkers.take(on), half.take(on), points.take(on)
        on_first = np.zeros(len(on), bool)
    return found, on_edge
