"""The nearest place on the other layer, in any direction."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..arrays import Array, batches, expand
from ..geometry import plane
from ..geometry.nearest import may_be_near
from ..meshing.network import CANDIDATE, REFERENCE
from .sizes import Sizes
from .strokes import Strokes

#: The nearest chord is among those with the nearest few middles.
_CANDIDATES = 3


class Nearest:
    """One layer as short chords, in a tree."""

    def __init__(self, strokes: Strokes, layer: int, sizes: Sizes) -> None:
        self._strokes, step = strokes, max(sizes.step, sizes.grain)
        legs = np.flatnonzero(strokes.layer == layer)
        length = np.diff(strokes.marks)[legs]
        counts = np.ceil(length / step).astype(np.intp)
        row, rank = expand(counts + 1)
        self._marks = strokes.marks[legs[row]] + rank * (length / counts)[row]
        self._legs, self._step, self._points = legs[row], step, np.empty((len(row), 2))
        for batch in batches(len(row)):
            stroke = strokes.stroke.take(self._legs[batch])
            self._points[batch] = strokes.point_at(self._marks[batch], stroke)
        self._starts = np.flatnonzero(rank < counts[row])

    def may_be_near(self, points: Array, reach: float) -> Array:
        """A quick mask that holds all the points within reach of the layer."""
        return may_be_near(self._points, points, reach + self._step / 2)

    @cached_property
    def _tree(self) -> cKDTree:
        middles = (self._points[:-1] + self._points[1:]).take(self._starts, axis=0) / 2
        return plane.point_tree(middles)

    def to(self, points: Array, reach: float) -> tuple[Array, Array, Array]:
        """The leg, the mark and the distance; that is infinity beyond reach or an obstacle."""
        leg, mark = np.zeros(len(points), np.intp), np.zeros(len(points))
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
            mark[row] = self._marks[start] + shares[best] * (
                self._marks[start + 1] - self._marks[start]
            )
        distance[distance > reach] = np.inf
        self._hide_behind_obstacles(points, leg, mark, distance)
        return leg, mark, distance

    def _hide_behind_obstacles(self, points: Array, leg: Array, mark: Array, gap: Array) -> None:
        obstacles, row = self._strokes.problem.network.obstacles, np.flatnonzero(np.isfinite(gap))
        if obstacles is not None and len(row):
            sights = np.stack([points[row], self._strokes.locate(leg[row], mark[row])[0]], axis=1)
            shapely.prepare(obstacles)
            gap[row[shapely.intersects(obstacles, shapely.linestrings(sights))]] = np.inf


def nearest_across(
    strokes: Strokes, points: Array, layer: Array, sizes: Sizes
) -> tuple[Array, Array, Array]:
    """``Nearest.to``, from points on the given layers to the other one."""
    leg, (mark, distance) = np.zeros(len(points), np.intp), np.zeros((2, len(points)))
    for own in (REFERENCE, CANDIDATE):
        if (rows := layer == own).any():
            other = Nearest(strokes, 1 - own, sizes)
            leg[rows], mark[rows], distance[rows] = other.to(points[rows], sizes.reach)
    return leg, mark, distance
