"""The voids of a simplicial complex: the connected parts of the space around it."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, components, run_ends, run_starts, sum_by
from ..flow.complex import OUTSIDE


def find_voids(vertices: Array, cells: Array, faces: Array, left: Array, right: Array) -> Array:
    """For each face, the void that it borders: 0 for the outside, 1 and up inside, −1 for none.

    A complex that does not fill its space, such as a surface in three dimensions, has no space
    around it to divide. There each connected border is a void, and the widest is the outside.
    """
    voids = np.full(len(faces), -1)
    border = np.flatnonzero((left == OUTSIDE) | (right == OUTSIDE))
    if not len(border):
        return voids
    outward = np.where(right[border] == OUTSIDE, 1, -1)
    solid = cells.shape[1] == vertices.shape[1] + 1
    shell = _shells(vertices, faces[border], outward, solid)
    corners = vertices[faces[border]]
    if solid:
        inside = vertices[cells[np.maximum(left, right)[border]]].mean(axis=1)
        owner = _owners(corners, outward, shell, inside)
    else:
        owner = np.arange(shell.max() + 1)
        owner[np.argmax([np.ptp(corners[shell == k], axis=(0, 1)).sum() for k in owner])] = -1
    voids[border] = np.unique(np.append(-1, owner), return_inverse=True)[1][1:][shell]
    return voids


def _shells(vertices: Array, faces: Array, outward: Array, solid: bool) -> Array:
    """Label the border faces by the closed surface that they form, as seen from the void."""
    size = faces.shape[1]
    if size == 1:
        return np.arange(len(faces))
    ridges = np.stack([np.delete(faces, k, axis=1) for k in range(size)], axis=1)
    ridges = ridges.reshape(-1, size - 1)
    ridge = np.unique(ridges, axis=0, return_inverse=True)[1].ravel()
    face = np.repeat(np.arange(len(faces)), size)
    angle, opens = np.zeros(len(face)), np.ones(len(face), bool)
    if solid:
        # Where several faces meet at a ridge, go round it: solid and void alternate.
        base = vertices[ridges[:, 0]]
        spans = (vertices[ridges[:, 1:]] - base[:, None]).transpose(0, 2, 1)
        across = np.broadcast_to(np.eye(2), (len(face), 2, 2))
        if size > 2:
            across = np.linalg.svd(spans)[0][:, :, -2:]
        x, y = np.einsum("fnk,fn->kf", across, vertices[faces.ravel()] - base)
        angle = np.arctan2(y, x)
        handed = np.sign(np.linalg.det(np.concatenate([spans, across], axis=2)))
        incidence = outward[face] * np.tile((-1) ** np.arange(size), len(faces))
        opens = handed * incidence > 0
    order = np.lexsort((angle, ridge))
    starts = run_starts(ridge[order])
    position = np.arange(len(order))
    first = np.maximum.accumulate(np.where(starts, position, 0))
    following = order[np.where(run_ends(starts), first, position + 1)]
    joined = opens[order]
    return components(face[order[joined]], face[following[joined]], len(faces))


def _owners(corners: Array, outward: Array, shell: Array, inside: Array) -> Array:
    """For each shell, the innermost cavity wall that it is, or lies within; −1 for none."""
    count = shell.max() + 1
    # An apex in general position, so that no point lies on the side of a cone.
    size = np.ptp(inside, axis=0).max() + np.ptp(corners, axis=(0, 1)).max()
    apex = inside.mean(axis=0) + size * np.sin(1.0 + np.arange(corners.shape[2])) / np.e
    cones = (corners - apex).transpose(0, 2, 1)
    volumes = np.linalg.det(cones) * outward
    volume = sum_by(shell, volumes, count)
    owner = np.where(volume < 0, np.arange(count), -1)
    walls = np.flatnonzero((volume[shell] < 0) & (volumes != 0))
    inverse = np.linalg.inv(cones[walls])
    for island in np.flatnonzero(volume > 0):
        shares = inverse @ (inside[np.argmax(shell == island)] - apex)
        within = (shares > 0).all(axis=1) & (shares.sum(axis=1) < 1)
        around = np.flatnonzero(sum_by(shell[walls], within * np.sign(volumes[walls]), count))
        if len(around):
            owner[island] = around[volume[around].argmax()]
    return owner
