"""The nearest place on the other layer, in any direction."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, run_starts
from ..geometry import plane
from ..geometry.finder import Finder
from ..geometry.near_points import may_be_near
from ..geometry.segments import dots_along
from .strokes import Strokes


class OtherLayer:
    """Each point is asked with its own layer."""

    def __init__(self, strokes: Strokes) -> None:
        network, self._strokes = strokes.problem.network, strokes
        self._legs = strokes.piece_legs[::-1].compress(run_starts(strokes.problem.pieces.parent), 1)
        self._edges = [np.flatnonzero(legs >= 0).astype(np.int32) for legs in self._legs]
        self._xy = [network.points.take(network.edges[own], axis=0) for own in self._edges]
        self._finders = [Finder(xy) for xy in self._xy]

    def may_be_near(self, points: Array, layer: Array, reach: float, step: float) -> Array:
        """A quick mask that holds all the points within reach, from dots a step apart."""
        near = np.zeros(len(points), bool)
        for own, xy in enumerate(self._xy):
            rows, dots = np.flatnonzero(layer == own), dots_along(xy, step)[0]
            near[rows] = may_be_near(dots, points.take(rows, axis=0), reach + step / 2)
        return near

    def nearest(self, points: Array, layer: Array, reach: float) -> tuple[Array, Array, Array]:
        """The leg, the station and the distance; that is infinity beyond reach or an obstacle."""
        strokes, network = self._strokes, self._strokes.problem.network
        leg, station = np.zeros(len(points), np.intp), np.zeros(len(points))
        gap = np.full(len(points), np.inf)
        for own in np.unique(layer).tolist():
            rows = np.flatnonzero(layer == own)
            feet = self._finders[own].nearest(points.take(rows, axis=0), reach)
            if network.obstacles is not None:
                there = plane.along(self._xy[own][feet.segment], feet.share)
                sights = shapely.linestrings(np.stack([points[rows[feet.point]], there], axis=1))
                shapely.prepare(network.obstacles)
                feet = feet.take(~shapely.intersects(network.obstacles, sights))
            row, edge = rows.take(feet.point), self._edges[own].take(feet.segment)
            there = network.stations[edge] + feet.share * np.diff(network.stations)[edge]
            leg[row], gap[row] = self._legs[own].take(edge), feet.distance
            station[row] = strokes.from_network(leg.take(row), there)
        return leg, station, gap
