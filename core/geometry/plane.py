"""Plane geometry on arrays of points ``(..., 2)`` and segments ``(..., 2, 2)``.

NumPy loops over the last axis innermost, and a loop of two is several times slower than a long one.
So these functions work on x and y in turn. For the same reason, callers on a hot path gather rows
with ``take`` rather than by indexing.
"""

from __future__ import annotations

import os

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, sort_order

#: Divides in place of a length of zero.
_TINY = 1e-300
#: Arrays of fewer numbers are not worth taking apart.
_SMALL = 1000
#: So many points are searched for on two cores, unless the process is one of several workers.
_MANY_POINTS, _THREADS = 5000, 1 if os.environ.get("OMP_NUM_THREADS") == "1" else 2


def as_complex(points: Array) -> Array:
    """Points ``(n, 2)`` as x + iy, without a copy."""
    return np.ascontiguousarray(points, float).view(complex)[:, 0]


def as_points(numbers: Array) -> Array:
    """The reverse of ``as_complex``."""
    return np.ascontiguousarray(numbers, complex).view(float).reshape(-1, 2)


def dot(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    """Unit vectors; a zero vector stays zero."""
    return _by_axis(np.divide, a, np.maximum(norm(a), _TINY)[..., None])


def vectors(segments: Array) -> Array:
    return _by_axis(np.subtract, segments[..., 1, :], segments[..., 0, :])


def lengths(segments: Array) -> Array:
    return norm(vectors(segments))


def midpoints(segments: Array) -> Array:
    return _by_axis(np.add, segments[..., 0, :], segments[..., 1, :]) / 2


def along(segments: Array, share: Array) -> Array:
    """The point at a share of each segment's length."""
    step = _by_axis(np.multiply, vectors(segments), share[..., None])
    return _by_axis(np.add, step, segments[..., 0, :])


def project(points: Array, segments: Array) -> tuple[Array, Array]:
    """Where each segment is nearest to its point, as a share of its length, and how far that is."""
    x, y = segments[..., 0, 0], segments[..., 0, 1]
    dx, dy = segments[..., 1, 0] - x, segments[..., 1, 1] - y
    x, y = points[..., 0] - x, points[..., 1] - y
    share = (x * dx + y * dy) / np.maximum(dx * dx + dy * dy, _TINY)
    share = np.minimum(np.maximum(share, 0), 1)  # On a small array, np.clip takes twice as long.
    x, y = x - share * dx, y - share * dy
    return share, np.sqrt(x * x + y * y)


def box(points: Array) -> tuple[Array, Array]:
    """The lower left and upper right corners of one or more points ``(n, 2)``."""
    x, y = points.T
    return np.array([x.min(), y.min()]), np.array([x.max(), y.max()])


def point_tree(points: Array) -> cKDTree:
    """A k-d tree tuned for being built once and queried once."""
    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def neighbours(tree: cKDTree, points: Array, count: int, reach: float) -> tuple[Array, Array]:
    """``(n, count)`` each: the distances to the nearest, or infinity, and their indices."""
    threads = _THREADS if len(points) > _MANY_POINTS else 1
    distance, found = tree.query(points, count, distance_upper_bound=reach, workers=threads)
    return distance.reshape(-1, count), found.reshape(-1, count)


def z_order(points: Array) -> Array:
    """Morton's order of one or more points ``(n, 2)``: most are near the one before."""
    low, high = box(points)
    density = (2**31 - 1) / max((high - low).max(), 1e-290)
    x, y = (((points[:, axis] - low[axis]) * density).astype(np.int64) for axis in (0, 1))
    return sort_order(_spread_bits(x) | _spread_bits(y) << 1)


def _spread_bits(values: Array) -> Array:
    """Numbers of 32 bits, with a zero put before each bit."""
    for shift in (16, 8, 4, 2, 1):
        values = (values | values << shift) & (2**64 - 1) // (2**shift + 1)
    return values


def _by_axis(operation: np.ufunc, a: Array, b: Array) -> Array:
    """``operation(a, b)``, one coordinate at a time."""
    if a.size < _SMALL or a.dtype != float:
        return operation(a, b)
    a, b = np.broadcast_arrays(a, b)
    result = np.empty(a.shape)
    for axis in range(a.shape[-1]):
        operation(a[..., axis], b[..., axis], out=result[..., axis])
    return result


def tolerance_for(extent: float) -> float:
    """1 mm; finer for a drawing under 100 m, and coarser past 2,000 km to fit 64-bit cell keys."""
    return max(min(1e-3, extent * 1e-5), extent / 2e9, 1e-100)
