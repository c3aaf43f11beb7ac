"""Dividing the segments that a projection would bend, so that they stay where they were drawn."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import Array, expand
from . import plane
from .segments import Segments

#: In metres: how far a projected segment may lie from the line as it was drawn.
TOLERANCE = 0.01
#: In metres. Up to 60° north or south, a shorter segment in degrees bends less than the tolerance.
LONG = 500
#: Vertices added at most. Lines that span the globe get a wider tolerance instead.
_MOST_ADDED = 1_000_000
#: A segment does not bend evenly, so its parts are looked at again.
_ROUNDS = 3
#: The middle alone would miss the S that a line makes across the equator.
_PROBES = np.array([0.25, 0.5, 0.75])


def follow_bends(
    drawn: Array, placed: Segments, project: Callable[[Array], Array], period: float
) -> Segments:
    """``placed``, the projected ends of the ``drawn`` segments, with vertices along each bend.

    ``project`` gives NaN where it fails. The drawing's x repeats after ``period``, which may be
    infinite; a segment takes the short way round.
    """
    budget = _MOST_ADDED
    for _ in range(_ROUNDS):
        long = np.flatnonzero(plane.lengths(placed.xy) > LONG)
        if not len(long):
            break
        drawn = short_way(drawn, period)
        added = np.zeros(len(drawn), np.int64)
        added[long] = _parts_needed(drawn[long], placed.xy[long], project) - 1
        if added.sum() > budget:
            added = added * budget // added.sum()
        if not added.any():
            break
        budget -= added.sum()
        parent, rank = expand(added + 1)
        inner = np.flatnonzero(rank)
        points = plane.along(drawn[parent[inner]], rank[inner] / (added[parent[inner]] + 1))
        projected = project(points)
        if not np.isfinite(projected).all():
            break
        drawn, placed = drawn[parent], placed.take(parent)
        drawn[inner, 0] = drawn[inner - 1, 1] = points
        placed.xy[inner, 0] = placed.xy[inner - 1, 1] = projected
    return placed


def short_way(xy: Array, period: float) -> Array:
    """Segments that jump more than half a period, with their ends moved by whole periods."""
    step = xy[:, 1, 0] - xy[:, 0, 0]
    jumps = np.abs(step) > period / 2
    if jumps.any():
        xy = xy.copy()
        xy[jumps, 1, 0] -= np.round(step[jumps] / period) * period
    return xy


def _parts_needed(drawn: Array, placed: Array, project: Callable[[Array], Array]) -> Array:
    probes = project(plane.along(drawn[:, None], _PROBES))
    bend = plane.project(probes, placed[:, None])[1].max(axis=1)
    # A bend wider than the segment is long is a way round the world, which nobody meant.
    bend = np.where(bend < plane.lengths(placed), bend, 0)
    # A bend falls with the square of the length.
    return np.maximum(np.ceil(np.sqrt(bend / TOLERANCE)), 1)
