"""Plane geometry on arrays of points ``(..., 2)`` and segments ``(..., 2, 2)``."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array


def dot(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    """Unit vectors; a zero vector stays zero."""
    return a / np.maximum(norm(a), 1e-300)[..., None]


def vectors(segments: Array) -> Array:
    return segments[..., 1, :] - segments[..., 0, :]


def lengths(segments: Array) -> Array:
    return norm(vectors(segments))


def midpoints(segments: Array) -> Array:
    return (segments[..., 0, :] + segments[..., 1, :]) / 2


def along(segments: Array, share: Array) -> Array:
    """The point at a share of each segment's length."""
    return segments[..., 0, :] + share[..., None] * vectors(segments)


def project(points: Array, segments: Array) -> tuple[Array, Array]:
    """Where each segment is nearest to its point, as a share of its length, and how far that is."""
    direction, offset = vectors(segments), points - segments[..., 0, :]
    share = np.clip(dot(offset, direction) / np.maximum(dot(direction, direction), 1e-300), 0, 1)
    return share, norm(offset - share[..., None] * direction)


def box(points: Array) -> tuple[Array, Array]:
    """The lower left and upper right corners of one or more points ``(n, 2)``."""
    x, y = points.T
    return np.array([x.min(), y.min()]), np.array([x.max(), y.max()])


def point_tree(points: Array, leaf_size: int = 16) -> cKDTree:
    """A k-d tree tuned for being built once and queried once."""
    return cKDTree(points, leaf_size, balanced_tree=False, compact_nodes=False)
