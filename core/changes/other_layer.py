"""The nearest place on the other layer, in any direction.

``geometry.Finder`` is exact and asks for as many neighbours as that takes. Here every span asks,
and the chords are short and even, so three neighbours answer to within a step.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..arrays import Array, batches, expand
from ..geometry import plane
from ..geometry.near_points import may_be_near
from ..geometry.segments import CANDIDATE, REFERENCE
from .sizes import Sizes
from .strokes import Strokes

_CANDIDATES = 3


class OtherLayer:
    """One layer's strokes as short chords."""

    def __init__(self, strokes: Strokes, layer: int, sizes: Sizes) -> None:
        self._strokes, step = strokes, max(sizes.step, sizes.grain)
        legs = np.flatnonzero(strokes.layer == layer)
        length = np.diff(strokes.stations)[legs]
        counts = np.ceil(length / step).astype(np.intp)
        row, rank = expand(counts + 1)
        self._stations = strokes.stations[legs[row]] + rank * (length / counts)[row]
        self._legs, self._step, self._points = legs[row], step, np.empty((len(row), 2))
        for batch in batches(len(row)):
            stroke = strokes.stroke.take(self._legs[batch])
            self._points[batch] = strokes.point_at(self._stations[batch], stroke)
        self._starts = np.flatnonzero(rank < counts[row])

    def may_be_near(self, points: Array, reach: float) -> Array:
        """A quick mask that holds all the points within reach of the layer."""
        return may_be_near(self._points, points, reach + self._step / 2)

    @cached_property
    def _tree(self) -> cKDTree:
        middles = (self._points[:-1] + self._points[1:]).take(self._starts, axis=0) / 2
        return plane.point_tree(middles)

    def to(self, points: Array, reach: float) -> tuple[Array, Array, Array]:
        """The leg, the station and the distance; that is infinity beyond reach or an obstacle."""
        leg, station = np.zeros(len(points), np.intp), np.zeros(len(points))
        distance = np.full(len(points), np.inf)
        for batch in batches(len(points) if len(self._starts) else 0):
            _, found = self._tree.query(
                points[batch], _CANDIDATES, distance_upper_bound=reach + self._step
            )
            row = np.flatnonzero(found[:, 0] < len(self._starts))
            found = found[row]
            start = self._starts[np.where(found < len(self._starts), found, found[:, :1])]
            chords = self._points.take(np.stack([start, start + 1], axis=2), axis=0)
            shares, gaps = plane.project(points[batch][row, None], chords)
            best = np.arange(len(row)), gaps.argmin(axis=1)
            start, row = start[best], row + batch.start
            leg[row], distance[row] = self._legs[start], gaps[best]
            length = self._stations[start + 1] - self._stations[start]
            station[row] = self._stations[start] + shares[best] * length
        distance[distance > reach] = np.inf
        self._hide_behind_obstacles(points, leg, station, distance)
        return leg, station, distance

    def _hide_behind_obstacles(self, points: Array, leg: Array, station: Array, gap: Array) -> None:
        obstacles, row = self._strokes.problem.network.obstacles, np.flatnonzero(np.isfinite(gap))
        if obstacles is not None and len(row):
            sights = np.stack(
                [points[row], self._strokes.locate(leg[row], station[row])[0]], axis=1
            )
            shapely.prepare(obstacles)
            gap[row[shapely.intersects(obstacles, shapely.linestrings(sights))]] = np.inf


def nearest_across(
    strokes: Strokes, points: Array, layer: Array, sizes: Sizes
) -> tuple[Array, Array, Array]:
    """``OtherLayer.to``, from points on the given layers to the other one."""
    leg, (station, distance) = np.zeros(len(points), np.intp), np.zeros((2, len(points)))
    for own in (REFERENCE, CANDIDATE):
        if (rows := layer == own).any():
            other = OtherLayer(strokes, 1 - own, sizes)
            leg[rows], station[rows], distance[rows] = other.to(points[rows], sizes.reach)
    return leg, station, distance
