"""The patches as valid polygons, traced from the mesh rather than dissolved by an overlay."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import (
    Array,
    distinct,
    expand,
    group_batches,
    order_by,
    run_ends,
    run_starts,
    sort_order,
    sum_by,
)
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.paths import follow
from ..geometry.wkb import polygons_wkb
from ..meshing.mesh import Mesh
from .residual_kinds import cell_groups


def patch_features(
    mesh: Mesh, origin: Array, winding: Array, between: Array, scale: float | None = None
) -> Features:
    """A polygon for each connected set of triangles with one winding; a cost, given a scale."""
    filled = np.flatnonzero(winding)
    first, patch = distinct(cell_groups(mesh.complex, winding).take(filled))
    label = np.full(len(winding) + 1, -1)
    label[filled] = patch
    polygons, perimeter = _trace(mesh, origin, label)
    area = sum_by(patch, mesh.complex.cell_weights[filled], len(first))
    cell = filled[first]
    # The width of the rectangle with the same area and perimeter.
    half = perimeter / 2
    width = np.minimum(2 * area / (half + np.sqrt(np.maximum(half**2 - 4 * area, 0))), area**0.5)
    return Features(
        polygons,
        {
            "kind": np.where(between[cell], "between", "shortcut"),
            "winding": winding[cell],
            "area_m2": area,
            **({"cost_m": np.abs(winding[cell]) * area / scale} if scale else {}),
            "width_m": width,
        },
        packed=True,
    )


def mesh_features(mesh: Mesh, origin: Array, winding: Array) -> Features:
    return Features(shapely.polygons(mesh.points[mesh.triangles] + origin), {"winding": winding})


def _trace(mesh: Mesh, origin: Array, label: Array) -> tuple[Array, Array]:
    """The polygon of each label of the triangles as WKB, and its perimeter."""
    ends, patch = _borders(mesh, label)
    if not len(patch):
        return np.empty(0, object), np.empty(0)
    order, starts = follow(_successors(mesh.points, ends, patch))
    by_patch = sort_order(patch.take(order))
    order, starts = order.take(by_patch), starts.take(by_patch)
    ends, patch = ends.take(order, axis=0), patch.take(order)
    parts = [
        _polygons(mesh.points.take(ends[batch], axis=0), origin, starts[batch], patch[batch])
        for batch in group_batches(patch)
    ]
    polygons, perimeters = map(np.concatenate, zip(*parts))
    return polygons, perimeters


def _borders(mesh: Mesh, label: Array) -> tuple[Array, Array]:
    """The patches' border edges, each with its patch on the left, and that patch."""
    left, right = label.take(mesh.complex.left), label.take(mesh.complex.right)
    forward, backward = (np.flatnonzero((left != right) & (side >= 0)) for side in (left, right))
    start = np.concatenate([2 * forward, 2 * backward + 1])
    ends = mesh.edges.take(np.stack([start, start ^ 1], axis=1)).astype(np.intp)
    return ends, np.concatenate([left.take(forward), right.take(backward)])


def _polygons(xy: Array, origin: Array, starts: Array, patch: Array) -> tuple[Array, Array]:
    """The same from their edges, patch by patch and ring by ring, and each ring's first."""
    first, ring = np.flatnonzero(starts), np.cumsum(starts) - 1
    reach = xy[:, 0] - xy[:, 0].take(first.take(ring), axis=0)
    area = sum_by(ring, plane.cross(reach, plane.vectors(xy)), len(first))
    owner = patch.take(first) - patch[0]
    shell_first = order_by(owner, -area)
    sizes = np.diff(first, append=len(starts)).take(shell_first)
    row, rank = expand(sizes + 1)
    edge = first.take(shell_first).take(row) + rank * (rank < sizes.take(row))
    points = plane.as_complex(xy.reshape(-1, 2)).take(2 * edge) + complex(*origin)
    polygons = polygons_wkb(plane.as_points(points), sizes + 1, np.bincount(owner))
    return polygons, sum_by(patch - patch[0], plane.lengths(xy), 0)


def _successors(points: Array, ends: Array, patch: Array) -> Array:
    """The next edge of each ring.

    Where a patch touches itself at a vertex, the ring turns across the gap outside the patch. That
    gives a shell and a hole that touch, which is valid, not one ring that touches itself.
    """
    leaving, arriving = (order_by(patch, vertex) for vertex in ends.T)
    starts = run_starts(patch.take(leaving), ends[:, 0].take(leaving))
    successor = np.empty(len(patch), np.intp)
    successor[arriving] = leaving

    touch = np.flatnonzero(~(starts & run_ends(starts)))
    starts, position = starts.take(touch), np.arange(len(touch))
    leaving, out_angle = _by_angle(points, ends, leaving.take(touch), starts)
    arriving, in_angle = _by_angle(points, ends[:, ::-1], arriving.take(touch), starts)
    first = np.maximum.accumulate(np.where(starts, position, 0))
    following = np.where(run_ends(starts), first, position + 1)
    successor[arriving] = leaving[np.where(in_angle[first] < out_angle[first], position, following)]
    return successor


def _by_angle(points: Array, ends: Array, edge: Array, starts: Array) -> tuple[Array, Array]:
    """Edges that leave one vertex in each run, counter-clockwise within it, and their angles."""
    dx, dy = plane.vectors(points.take(ends[edge], axis=0)).T
    angle = np.arctan2(dy + 0.0, dx)  # The sum turns −0 into 0, so that west is always +π.
    order = order_by(np.cumsum(starts), angle)
    return edge.take(order), angle.take(order)
