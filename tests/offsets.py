"""Known offsets, and towns to try them on."""

import numpy as np
import shapely
from shapes import street_grid


def warped(xy, amplitude, wavelength=4000):
    """Points moved smoothly, by up to the amplitude."""
    x, y = np.moveaxis(np.asarray(xy, float) * 2 * np.pi / wavelength, -1, 0)
    wave = np.stack([np.sin(y + 1), np.cos(0.8 * x + 0.3 * y)], axis=-1)
    return xy + wave * amplitude / 2**0.5


def town(blocks=12, seed=0):
    """The segments of a crooked grid."""
    return street_grid(blocks, seed, noise=12)


def thinned(segments, seed=0):
    """Nine in ten of the segments."""
    return segments[np.random.default_rng(seed).random(len(segments)) > 0.1]


def ends(lines):
    """The first and last point ``(n, 2, 2)`` of each Shapely line."""
    points = [shapely.get_coordinates(shapely.get_point(lines, at)) for at in (0, -1)]
    return np.stack(points, axis=1)
