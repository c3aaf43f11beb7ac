"""Telling a second carriageway from a new road beside an old one."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, components, run_ends, run_starts, sum_by
from ..changes.sizes import SAMPLE
from ..geometry import plane
from ..geometry.graph import Spots
from .landing import abreast
from .leeway import Leeway
from .sides import Side

#: In grains: the nearest and the furthest that a carriageway lies from its centre line.
_NEAREST, HALF_ROAD = 0.1, 0.6
#: The second one may be this share of that nearer or further.
_UNEVEN = 0.7
#: In grains: the widest that two carriageways part, along this share of a leg at least.
_WIDEST, _NEARLY_ALL = 0.85, 0.9
#: In grains: a shorter leg is part of a junction, where any two lines are close.
_SHORTEST = 2


def flanks(
    points: Array,
    hosts: Array,
    headings: Array,
    rival: Array,
    base: Side,
    other: Side,
    leeway: Leeway,
) -> Array:
    """Mask of the points on one of two carriageways, whose base line runs between them.

    ``hosts`` are the places on it, and ``rival`` is how near any third line comes to those.
    """
    gap, mirrored, far = plane.norm(points - hosts), 2 * hosts - points, HALF_ROAD * leeway.grain
    between = (gap > _NEAREST * leeway.grain) & (gap < far) & (rival > (1 - _UNEVEN) * gap)
    there, leeway_across = (mirrored[between], headings[between]), _UNEVEN * gap[between]
    twin, taken = (abreast(*there, side.graph, far)[0] for side in (other, base))
    between[between] = (twin < leeway_across) & (taken > leeway_across)
    return between


def draws_both(other: Side, leeway: Leeway) -> bool:
    """Whether the base mostly has both lines where the other layer has two side by side."""
    graph, count = other.graph, 8 * SAMPLE
    ends = np.cumsum(graph.lengths)
    stations = (np.arange(count) + 0.5) / count * ends[-1]
    leg = np.searchsorted(ends, stations)
    spots = Spots(leg, stations - (ends - graph.lengths)[leg])
    spots = spots.take(other.has(other.main, spots))

    def beside(point: Array, found: Spots) -> Array:
        return (found.leg != spots.leg[point]) & ~other.has(other.alone, found)

    gap, seconds = abreast(graph.locate(spots), graph.headings(spots), graph, leeway.grain, beside)
    drawn = other.has(other.main, seconds.take(np.isfinite(gap) & (gap > leeway.noise)))
    # A pair that is drawn is met from both of its lines.
    return bool(drawn.sum() / 2 > (~drawn).sum())


def bypasses(
    dots: Spots, gap: Array, rivals: Spots, rivalled: Array, other: Side, leeway: Leeway
) -> Array:
    """Mask of the dots on a second carriageway, where the base's line is nearer the first.

    It parts gently from that first one, the ``rivals``, keeps beside it, is of its class, and joins
    it again. A road that does all this adds no route.
    """
    graph, count = other.graph, np.bincount(dots.leg)
    beside = rivalled & (gap < _WIDEST * leeway.grain) & (other.sort(dots) == other.sort(rivals))
    second = sum_by(dots.leg, beside, 0) > _NEARLY_ALL * count
    second &= sum_by(dots.leg, gap > leeway.noise, 0) > count / 2
    second &= graph.lengths > _SHORTEST * leeway.grain
    road = components(graph.ends[second, 0], graph.ends[second, 1], len(graph.degree))
    opens = run_starts(dots.leg)
    parting = [
        graph.ends[second & (beside & (gap < leeway.noise))[tips], end]
        for end, tips in enumerate((opens, run_ends(opens)))
    ]
    forks = np.bincount(road[np.unique(np.concatenate(parting))], minlength=len(road))
    return (second & (forks[road[graph.ends[:, 0]]] > 1))[dots.leg]
