"""The little geodesy needed to choose a projection and to judge it. Angles are in degrees."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from . import plane

_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014  # WGS 84
#: Most segments of a map are shorter than this in degrees (5 km), and longer in metres.
_SHORT = 0.05


def in_space(lonlat: Array) -> Array:
    """Earth-centred x, y, z in metres."""
    lon, lat = np.radians(lonlat[..., 0]), np.radians(lonlat[..., 1])
    normal = _RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    across, up = normal * np.cos(lat), normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), up], axis=-1)


def centre(lonlat: Array) -> tuple[float, float]:
    """The middle of some places, also across the antimeridian or a pole."""
    points = in_space(lonlat)
    x, y, z = (points.min(axis=0) + points.max(axis=0)) / 2
    latitude = np.arctan2(z, np.hypot(x, y) * (1 - _ECCENTRICITY_SQUARED))
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(latitude))


def ground_scales(lonlat: Array, step: float) -> Array:
    """The most and fewest metres on the ground for one unit of a plane, ``(n, 2)``.

    ``lonlat`` is ``(n, 3, 2)``: a place, then one step from it along each of the plane's axes.
    """
    points = in_space(lonlat)
    return np.linalg.svd((points[:, 1:] - points[:, :1]) / step, compute_uv=False)


def look_like_degrees(segments: Array) -> bool:
    """Whether segments ``(n, 2, 2)`` are in the globe's range, and too short for metres."""
    in_range = len(segments) > 0 and (np.abs(segments) <= (360, 90)).all()
    return bool(in_range and np.median(plane.lengths(segments)) < _SHORT)
