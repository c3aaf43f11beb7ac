"""Telling a crowd of crossings, such as many GPS tracks on one road, from a large network.

Both exceed the mesh's size limit, but only the second can be cut into tiles.
"""

from __future__ import annotations

import numpy as np

from .. import errors
from ..arrays import Array
from ..geometry import plane
from ..geometry.proximity import near_pairs

#: Metres across. Tiles overlap by several scales, so cutting up a place this small gains little.
_SMALL_PLACE = 1000
#: The share of the limit that a crowd must seem to fill, which allows for the error of a sample.
_FULL = 0.75
#: Crossings for each segment. Two street maps have one or two; this many are worth naming anywhere.
TANGLED = 5
#: A sample with this many crossings tells their number to within about a tenth.
_ENOUGH_CROSSINGS = 5000
#: The first sample's segments; even if all cross, that is little work.
_FIRST_SAMPLE = 500
#: How many of the sample's crossings are tried as the middle of the crowd.
_TRIED_SPOTS = 200
#: A first look takes one segment in so many, and then meets 200 crossings at twice the limit.
_GLANCE = 200
#: It ignores the crossings of its busiest segments, as a few long lines could mislead it, and
#: trusts this share of the rest.
_BUSIEST, _SAFE_SHARE = 8, 0.5

#: By how many of the two crossing lines are the candidate's.
_CULPRITS = (
    "Lines of the reference cross each other",
    "Lines of the reference cross those of the candidate",
    "Lines of the candidate cross each other",
)


def fewest_crossings(xy: Array) -> float:
    """A safely low estimate of how often distinct segments cross, from one small sample."""
    if len(xy) ** 2 / 2 < errors.MAX_VERTICES or len(xy) <= _FIRST_SAMPLE:
        return 0
    size = max(_FIRST_SAMPLE, len(xy) // _GLANCE)
    _, a, b = _crossings(xy[np.random.default_rng(0).choice(len(xy), size, replace=False)])
    busiest = np.sort(np.bincount(np.append(a, b)))[-_BUSIEST:].sum()
    return max(len(a) - busiest, 0) * (len(xy) / size) ** 2 * _SAFE_SHARE


def crossings_each(xy: Array) -> float:
    """About how many crossings there are for each segment, from one small sample."""
    size = min(len(xy), max(_FIRST_SAMPLE, len(xy) // _GLANCE))
    points, _, _ = _crossings(xy[np.random.default_rng(0).choice(len(xy), size, replace=False)])
    return len(points) * len(xy) / max(size, 1) ** 2


def check_crowding(xy: Array, layer: Array) -> None:
    """Refuse segments of the layers 0 and 1 if it is their crossings that overfill a mesh."""
    points, culprit, weight = _sample_crossings(xy, layer)
    full = _FULL * errors.MAX_VERTICES
    if len(points) * weight <= full:
        return
    tree, spots = plane.point_tree(points), points[:: len(points) // _TRIED_SPOTS + 1]
    spot = spots[tree.query_ball_point(spots, _SMALL_PLACE / 2, return_length=True).argmax()]
    crowd = tree.query_ball_point(spot, _SMALL_PLACE / 2)
    if len(crowd) * weight > full:
        raise _refusal(points[crowd], culprit[crowd], weight, tiles_help=False)
    if len(points) * weight > TANGLED * len(xy):
        raise _refusal(points, culprit, weight, tiles_help=True)


def _refusal(points: Array, culprit: Array, weight: float, tiles_help: bool) -> Exception:
    counts = np.bincount(culprit)
    times, width = _roughly(counts.max() * weight), _roughly(np.hypot(*np.ptp(points, axis=0)))
    error = errors.TooLargeError(
        f"{_CULPRITS[counts.argmax()]} about {times} times in a place {width} m across, as many "
        "GPS tracks on one road do. The crossings become vertices of the mesh, and the limit is "
        f"{errors.MAX_VERTICES:,}. Set MERGE_WITHIN, so that lines which run together count once, "
        "or use fewer tracks."
    )
    error.tiles_help = tiles_help
    return error


def _sample_crossings(xy: Array, layer: Array) -> tuple[Array, Array, float]:
    """Crossings among random segments: where, of which layers, and how many each stands for."""
    order, size = np.random.default_rng(0).permutation(len(xy)), _FIRST_SAMPLE
    while True:
        sample = order[:size]
        points, a, b = _crossings(xy[sample])
        weight = (len(xy) / max(len(sample), 1)) ** 2
        too_few_to_matter = weight * _ENOUGH_CROSSINGS < errors.MAX_VERTICES * _FULL
        if len(points) >= _ENOUGH_CROSSINGS or too_few_to_matter or size >= len(xy):
            return points, layer[sample[a]] + layer[sample[b]], weight
        size *= 2


def _crossings(xy: Array) -> tuple[Array, Array, Array]:
    """The points where segments cross, and the two segments."""
    found = [(np.empty((0, 2)), np.empty(0, np.intp), np.empty(0, np.intp))]
    for a, b in near_pairs(xy, np.ones(len(xy), bool), 0):
        (before, after), (left, right) = _sides(xy[b], xy[a]), _sides(xy[a], xy[b])
        cross = (before * after < 0) & (left * right < 0)
        share = before[cross] / (before - after)[cross]
        found.append((plane.along(xy[a[cross]], share), a[cross], b[cross]))
    points, a, b = (np.concatenate(column) for column in zip(*found))
    return points, a, b


def _sides(host: Array, guest: Array) -> list[Array]:
    return [plane.cross(plane.vectors(host), guest[:, end] - host[:, 0]) for end in (0, 1)]


def _roughly(value: float) -> str:
    """A number to two significant digits."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}"
