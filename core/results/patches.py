"""The patches as valid polygons, traced from the mesh rather than dissolved by an overlay."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, group_batches, run_ends, run_starts, sum_by
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.paths import follow
from ..meshing.mesh import Mesh
from .kinds import cell_groups


def patch_features(
    mesh: Mesh, origin: Array, winding: Array, between: Array, scale: float | None = None
) -> Features:
    """A polygon for each connected set of triangles with one winding; a cost, given a scale."""
    filled = np.flatnonzero(winding)
    _, first, patch = np.unique(
        cell_groups(mesh.complex, winding)[filled], return_index=True, return_inverse=True
    )
    label = np.full(len(winding) + 1, -1)
    label[filled] = patch
    polygons = _trace(mesh, origin, label) if len(filled) else np.empty(0, object)
    area = sum_by(patch, mesh.complex.cell_weights[filled], len(first))
    cell = filled[first]
    # The width of the rectangle with the same area and perimeter.
    half = shapely.length(polygons) / 2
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
    )


def mesh_features(mesh: Mesh, origin: Array, winding: Array) -> Features:
    return Features(shapely.polygons(mesh.points[mesh.triangles] + origin), {"winding": winding})


def _trace(mesh: Mesh, origin: Array, label: Array) -> Array:
    left, right = label[mesh.complex.left], label[mesh.complex.right]
    forward, backward = ((left != right) & (side >= 0) for side in (left, right))
    # Border edges, each with its patch on the left.
    ends = np.concatenate([mesh.edges[forward], mesh.edges[backward, ::-1]])
    patch = np.concatenate([left[forward], right[backward]])
    xy = mesh.points[ends]

    order, starts = follow(_successors(xy, ends, patch))
    ring_starts = np.zeros(len(order), bool)
    ring_starts[order[starts]] = True
    order = order[np.argsort(patch[order], kind="stable")]
    polygons = []
    for batch in group_batches(patch[order]):
        edge = order[batch]
        first = ring_starts[edge]
        ring = np.cumsum(first) - 1
        local = xy[edge] - xy[edge[first], :1][ring]
        area = sum_by(ring, plane.cross(local[:, 0], local[:, 1]), ring[-1] + 1)
        rings = shapely.linearrings(xy[edge, 0] + origin, indices=ring)
        owner = patch[edge[first]] - patch[edge[0]]
        shell_first = np.lexsort((-area, owner))
        polygons.append(shapely.polygons(rings[shell_first], indices=owner[shell_first]))
    return np.concatenate(polygons)


def _successors(xy: Array, ends: Array, patch: Array) -> Array:
    """The next edge of each ring.

    Where a patch touches itself at a vertex, the ring turns across the gap outside the patch. That
    gives a shell and a hole that touch, which is valid, not one ring that touches itself.
    """

    def around(vertex: Array, direction: Array) -> tuple[Array, Array, Array]:
        key = patch * np.int64(ends.max() + 1) + vertex
        angle = np.arctan2(direction[:, 1] + 0.0, direction[:, 0])
        order = np.lexsort((angle, key))
        return order, angle[order], run_starts(key[order])

    leaving, out_angle, starts = around(ends[:, 0], plane.vectors(xy))
    arriving, in_angle, _ = around(ends[:, 1], -plane.vectors(xy))
    position = np.arange(len(patch))
    first = np.maximum.accumulate(np.where(starts, position, 0))
    following = np.where(run_ends(starts), first, position + 1)
    successor = np.empty(len(patch), np.intp)
    successor[arriving] = leaving[np.where(in_angle[first] < out_angle[first], position, following)]
    return successor
