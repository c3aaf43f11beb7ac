"""Strokes cut into short spans, each of which the account judges as a whole."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import (
    Array,
    batches,
    expand,
    interval_at,
    interval_within,
    run_argmax,
    run_ends,
    run_starts,
    standing_clear,
)
from ..geometry import plane
from ..meshing.survey import divisions
from .rays import Walker
from .sizes import Sizes
from .strokes import Strokes

#: Lines run side by side if they are within about 37° of parallel, and keep their
#: distance within about 14°.
PARALLEL, ALONG = 0.8, 0.97
#: In steps. A cut this near to another would only make a span too short to see from.
_TOO_CLOSE = 0.002
#: In steps. A shorter leg is a scrap between crossings, and the longest span nearby looks for it.
_SCRAP = 0.2


@dataclass(frozen=True)
class Spans:
    """In the order of their stations. Where the layers coincide, a whole leg is one span."""

    strokes: Strokes
    stations: Array  #: (n + 1,)
    length: Array
    leg: Array
    firsts: Array  #: (legs + 1,) the first span of each leg
    layer: Array
    stroke: Array
    shared: Array  #: whether the other layer lies on the same ground
    degree: Array  #: (n, 2) at the start and the end: 1 a dead end, 2 none, 3 a junction
    middle: Array  #: (n, 2)
    piece: Array  #: the mesh's edge under the middle
    direction: Array  #: (n, 2) along the stroke, with wiggles shorter than a step evened out
    lookout: Array  #: the span whose cross-section this one takes: itself, except in a tangle

    def __len__(self) -> int:
        return len(self.leg)

    @property
    def middle_stations(self) -> Array:
        return (self.stations[:-1] + self.stations[1:]) / 2

    def travel(self, span: Array) -> Array:
        """1 where a span's stroke runs as the comparison directs the line, else −1."""
        counts = self.strokes.problem.layers.take(2 * self.piece[span] + self.layer[span])
        return np.sign(counts) * self.strokes.way.take(self.leg[span])

    def as_directed(self, cosine: Array, a: Array, b: Array) -> Array:
        """A cosine between two spans' strokes, which is negative only where direction counts."""
        directed = self.strokes.problem.directed
        return cosine * self.travel(a) * self.travel(b) if directed else np.abs(cosine)

    def cosine(self, a: Array, b: Array) -> Array:
        directions = plane.as_complex(self.direction)
        return (directions.take(a) * directions.take(b).conj()).real

    def sine(self, a: Array, b: Array) -> Array:
        """How steeply two spans part, whichever way they run."""
        return np.sqrt(np.abs(1 - self.cosine(a, b) ** 2))

    def towards(self, span: Array, partner: Array, station: Array) -> Array:
        """The complex step from each span's middle to a place on its partner."""
        there = self.strokes.point_at(station, self.stroke.take(partner))
        return plane.as_complex(there - self.middle.take(span, axis=0))

    def twin(self, span: Array) -> Array:
        """The other layer's span on the same ground, or else the span itself."""
        return np.where(self.shared[span], self.firsts[self.strokes.twin[self.leg[span]]], span)

    def at(self, leg: Array, station: Array) -> Array:
        """The span at each station, which rounding cannot take off its leg."""
        return span_at(self.stations, self.firsts, leg, station)


def span_at(stations: Array, firsts: Array, leg: Array, station: Array) -> Array:
    return interval_within(stations, station, firsts.take(leg), firsts.take(leg + 1) - 1)


def cut_spans(strokes: Strokes, walker: Walker, sizes: Sizes) -> Spans:
    """There are several for each input segment, so their columns have narrow types."""
    cuts = np.append(_facing_ends(strokes, walker, sizes), _corners(strokes, sizes))
    stations, leg = _divide(strokes, cuts, sizes.step)
    stroke, starts, shared = strokes.stroke[leg], run_starts(leg), strokes.twin >= 0
    middles, piece = (stations[:-1] + stations[1:]) / 2, np.empty(len(leg), np.int32)
    middle, direction = np.empty((2, len(leg), 2))
    for batch in batches(len(leg)):
        middle[batch], piece[batch] = strokes.locate(leg[batch], middles[batch])
        direction[batch] = directions(strokes, middles[batch], stroke[batch], sizes.step)
    degree = np.full((len(leg), 2), 2, np.int8)
    degree[starts, 0], degree[run_ends(starts), 1] = strokes.degree.T
    return Spans(
        strokes=strokes,
        stations=stations,
        length=np.diff(stations),
        leg=leg,
        firsts=np.append(np.flatnonzero(starts), len(leg)),
        layer=strokes.layer[leg],
        stroke=stroke,
        shared=shared[leg],
        degree=degree,
        middle=middle,
        piece=piece,
        direction=direction,
        lookout=_lookouts(stations, leg, stroke, shared[leg], sizes.step).astype(np.int32),
    )


def _divide(strokes: Strokes, cuts: Array, step: float) -> tuple[Array, Array]:
    """The spans' stations, and the leg of each."""
    bounds = _with_cuts(strokes, step * _TOO_CLOSE, cuts)
    length, leg = np.diff(bounds), interval_at(strokes.stations, bounds[:-1])
    counts = np.where(strokes.twin[leg] < 0, divisions(length, step), 1)
    part, rank = expand(counts)
    stations = np.append(bounds[part] + rank * (length / counts)[part], bounds[-1])
    return stations, leg.astype(np.int32)[part]


def _lookouts(stations: Array, leg: Array, stroke: Array, shared: Array, step: float) -> Array:
    length, opens = np.diff(stations), run_starts(stroke, shared)
    scrap = run_ends(run_starts(leg)) & run_starts(leg) & (length < _SCRAP * step)
    follows = np.roll(scrap, 1)
    starts = ~scrap & ~(follows & np.roll(opens, 1)) | opens | shared
    starts |= scrap & follows & run_starts(np.floor(2 * stations[1:] / step))
    return run_argmax(np.flatnonzero(starts), length).take(np.cumsum(starts) - 1)


def directions(strokes: Strokes, station: Array, stroke: Array, step: float) -> Array:
    behind, ahead = (strokes.point_at(station + way * step / 2, stroke) for way in (-1, 1))
    return plane.unit(ahead - behind)


def both_sides(direction: Array) -> Array:
    """Complex headings: to the left of each direction, and then to the right of each."""
    left = plane.as_complex(direction) * 1j
    return np.concatenate([left, -left])


def _facing_ends(strokes: Strokes, walker: Walker, sizes: Sizes) -> Array:
    """The stations opposite the other layer's dead ends: a break is measured to the centimetre."""
    leg, end = np.nonzero((strokes.degree == 1) & (strokes.twin < 0)[:, None])
    station = strokes.stations[leg + end]
    point, piece = strokes.locate(leg, station)
    origin, piece = np.tile(plane.as_complex(point), 2), np.tile(piece, 2)
    heading = both_sides(directions(strokes, station, strokes.stroke[leg], sizes.step))
    other_layer = np.tile(1 - strokes.layer[leg], 2)
    pieces, limit = strokes.problem.pieces, np.full(len(piece), sizes.reach)
    found = [np.empty(0)]
    for met in walker.walk(piece, origin, heading, limit):
        line = plane.as_complex(plane.unit(plane.vectors(pieces.points[pieces.edges[met.piece]])))
        other = strokes.piece_legs[other_layer[met.ray], met.piece]
        faces = (other >= 0) & (np.abs((line * heading[met.ray].conj()).imag) > PARALLEL)
        ray, distance = met.ray[faces], met.distance[faces]
        point = plane.as_points(origin[ray] + distance * heading[ray])
        found.append(strokes.station_at(other[faces], met.piece[faces], point))
        limit[ray] = np.minimum(limit[ray], distance + sizes.grain)
    return np.concatenate(found)


def _corners(strokes: Strokes, sizes: Sizes) -> Array:
    """The stations where a leg turns sharply between edges that are longer than noise."""
    network = strokes.problem.network
    ways, long = plane.unit(plane.vectors(network.xy)), np.diff(network.stations) > sizes.lane
    sharp = (plane.dot(ways[1:], ways[:-1]) < PARALLEL) & long[1:] & long[:-1]
    edge = 1 + np.flatnonzero(sharp & ~network.leg_starts[1:])
    legs = strokes.piece_legs[:, np.searchsorted(strokes.problem.pieces.parent, edge)]
    return strokes.from_network(legs[legs >= 0], network.stations[edge[np.nonzero(legs >= 0)[1]]])


def _with_cuts(strokes: Strokes, clearance: float, cuts: Array) -> Array:
    """The legs' stations, and among them the cuts that stand clear."""
    cuts = np.sort(cuts)
    leg = interval_at(strokes.stations, cuts)
    clear = standing_clear(strokes.stations, cuts, clearance) & (strokes.twin[leg] < 0)
    return np.insert(strokes.stations, leg[clear] + 1, cuts[clear])
