"""A layer's features laid end to end, so that one number, the *station*, names any place on it."""

from __future__ import annotations

from copy import copy

import numpy as np

from ..arrays import Array, expand, run_ends, run_starts
from ..geometry import plane
from ..geometry.lines import as_lines
from ..geometry.segments import Segments

#: Left between features, so that a station at an end belongs to one of them only.
_SPACER = 1.0
#: A shorter segment, as a projection leaves of a repeated vertex, would vanish in a station.
_SHORTEST = 1e-6


class Ruler:
    """Features are numbered from 0 in the order of their ids."""

    def __init__(self, layer: Segments) -> None:
        in_order = (layer.ids[1:] >= layer.ids[:-1]).all()
        self.segments = layer if in_order else layer.take(np.argsort(layer.ids, kind="stable"))
        opens = run_starts(self.segments.ids)
        self._lengths = np.maximum(plane.lengths(self.segments.xy), _SHORTEST)
        self._ends = np.cumsum(self._lengths + _SPACER * opens)
        self._starts = self._ends - self._lengths
        self.ids = self.segments.ids[opens]
        #: (f, 2) the stations at which each feature starts and ends
        self.limits = np.stack([self._starts[opens], self._ends[run_ends(opens)]], axis=1)

    def __len__(self) -> int:
        return len(self.ids)

    def part(self, rows: Array) -> Ruler:
        """Of some segments, in order. Stations and limits stay, and features are numbered anew."""
        part = copy(self)
        part.segments = self.segments.take(rows)
        part._lengths, part._starts, part._ends = (
            self._lengths[rows],
            self._starts[rows],
            self._ends[rows],
        )
        part.ids = part.segments.ids[run_starts(part.segments.ids)]
        part.limits = self.limits[np.searchsorted(self.ids, part.ids)]
        return part

    @property
    def stations(self) -> Array:
        """``(n, 2)`` of each segment's ends."""
        return np.column_stack([self._starts, self._ends])

    def numbered(self) -> Segments:
        """The segments, each with its own index as its id."""
        return Segments(self.segments.xy, np.arange(len(self.segments)))

    def stations_of(self, parts: Segments) -> Array:
        """``(n, 2)`` for parts of the ``numbered`` segments."""
        share, _ = plane.project(parts.xy, self.segments.xy[parts.ids, None])
        return self._starts[parts.ids, None] + share * self._lengths[parts.ids, None]

    def feature_at(self, station: Array) -> Array:
        return np.searchsorted(self.limits[:, 1] + _SPACER / 2, station)

    def point_at(self, station: Array) -> Array:
        return self._point(self._segment_at(station), station)

    def direction_at(self, station: Array) -> Array:
        return plane.unit(plane.vectors(self.segments.xy[self._segment_at(station)]))

    def snapped(self, station: Array, to_vertex: float, to_end: float) -> Array:
        """Moved onto a vertex that is so near, or onto the end of one of a multi-line's lines."""
        ends = self._ends[run_ends(self.segments.line_starts())]
        for stops, reach in ((self._ends, to_vertex), (ends, to_end)):
            nearest = stops[np.searchsorted((stops[:-1] + stops[1:]) / 2, station)]
            station = np.where(np.abs(nearest - station) < reach, nearest, station)
        return station

    def lines(self, features: Array) -> Array:
        """Whole features as Shapely lines."""
        cut = self.cut(self.limits[features])
        return as_lines(cut, len(features))

    def cut(self, stations: Array) -> Segments:
        """The line between each pair of stations, with the pair's index as its id."""
        first = self._segment_at(stations[:, 0] + 1e-6)
        row, rank = expand(np.maximum(self._segment_at(stations[:, 1] - 1e-6) - first, 0) + 1)
        segment = first[row] + rank
        return Segments(self._point(segment[:, None], stations[row]), row)

    def _segment_at(self, station: Array) -> Array:
        return np.maximum(np.searchsorted(self._starts, station + 1e-7, "right") - 1, 0)

    def _point(self, segment: Array, station: Array) -> Array:
        share = np.maximum((station - self._starts[segment]) / self._lengths[segment], 0)
        xy = self.segments.xy[segment]
        return np.where(share[..., None] < 1 - 1e-9, plane.along(xy, share), xy[..., 1, :])
