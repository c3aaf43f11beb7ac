"""Refusing a distance that would bring most of a network within reach of every place."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import FlatNormError
from ..geometry.finder import Feet, Finder

#: Pairs of a point and a segment: so many take seconds, and so many for each point are the job's.
_FREE_PAIRS, _USUAL_PAIRS = 500_000, 500
#: So many points tell how many there would be.
_SAMPLE = 32


def feet_within(finder: Finder, points: Array, radius: Array | float) -> Feet:
    """``Finder.within``, unless there would be too many."""
    radii, some = (
        np.broadcast_to(radius, len(points)),
        slice(None, None, len(points) // _SAMPLE + 1),
    )
    each = finder.count_within(points[some], radii[some]).mean() if len(points) else 0
    if (each - _USUAL_PAIRS) * len(points) > _FREE_PAIRS:
        raise crowded(float(radii.max()))
    return finder.within(points, radii)


def crowded(reach: float) -> FlatNormError:
    return FlatNormError(
        f"Too many lines lie within {reach:,.4g} m of each place for routes to be compared. Give a "
        "smaller distance (SNAP, MAX_GAP or TOLERANCE), and check that the units are metres."
    )
