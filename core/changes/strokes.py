"""Each layer as strokes: lines that go straight on through junctions, as roads do.

The strokes of both layers are laid end to end, so that one number, the *station*, names any place
on either. A stroke is made of the network's legs that its layer has.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, expand, interval_within, run_ends, run_starts
from ..geometry import plane
from ..geometry.junctions import edges_by_stroke
from ..meshing.problem import Problem


@dataclass(frozen=True)
class Strokes:
    """A row for each leg, stroke by stroke. A tangle has very many, so the types are narrow."""

    problem: Problem
    layer: Array
    stroke: Array
    stations: Array  #: (n + 1,)
    on_network: Array  #: (n, 2) the network's, at the leg's start and end; they may descend
    pieces: Array  #: (n, 2) the lowest and the highest of the mesh's edges on the leg
    nodes: Array  #: (n, 2) numbered apart for the two layers
    degree: Array  #: (n, 2) how many legs of the layer meet at each end; 3 for more as well
    twin: Array  #: the other layer's leg on the same ground, or −1
    stroke_legs: Array  #: (s, 2) each stroke's first and last leg
    piece_legs: Array  #: (2, p) each layer's leg on each of the mesh's pieces, or −1

    @cached_property
    def way(self) -> Array:
        """1 where a leg runs as the network's stations do, and −1 against them."""
        return 2 * (self.on_network[:, 1] > self.on_network[:, 0]).view(np.int8) - 1

    @cached_property
    def block(self) -> Array:
        """Each leg's *block*: the legs between two of its layer's junctions."""
        return np.cumsum(run_starts(self.stroke) | (self.degree[:, 0] != 2), dtype=np.int32) - 1

    @cached_property
    def limits(self) -> Array:
        """``(s, 2)`` the stations at which each stroke starts and ends."""
        return self.stations.take(self.stroke_legs + np.array([0, 1]))

    def room(self, station: Array, stroke: Array) -> Array:
        """``(n, 2)`` how far each station is from its stroke's start, and from its end."""
        return np.abs(self.limits.take(stroke, axis=0) - station[:, None])

    def spread(self, layer: int, count: int) -> Array:
        """Points at even steps along a layer."""
        legs = np.flatnonzero(self.layer == layer)
        ends = np.cumsum(np.diff(self.stations)[legs])
        along = (np.arange(count if len(legs) else 0) + 0.5) / count * ends[-1:].sum()
        at = np.searchsorted(ends, along)
        return self.point_at(self.stations[legs[at] + 1] - ends[at] + along, self.stroke[legs[at]])

    def leg_on(self, layer: Array, piece: Array) -> Array:
        place = layer.astype(np.intp) * self.piece_legs.shape[1] + piece
        return self.piece_legs.take(place).astype(np.intp)

    def to_network(self, leg: Array, station: Array) -> Array:
        return (
            self.on_network.take(2 * leg)
            + np.abs(station - self.stations.take(leg)) * self.way[leg]
        )

    def from_network(self, leg: Array, there: Array) -> Array:
        return self.stations.take(leg) + np.abs(there - self.on_network.take(2 * leg))

    def station_at(self, leg: Array, piece: Array, point: Array) -> Array:
        """The station of a point on one of the mesh's edges."""
        pieces = self.problem.pieces
        along = plane.norm(point - pieces.points.take(pieces.edges.take(2 * piece), axis=0))
        return self.from_network(leg, pieces.stations.take(piece) + along)

    def locate(self, leg: Array, station: Array) -> tuple[Array, Array]:
        """The point at each station, and the mesh's edge that holds it."""
        pieces, there = self.problem.pieces, self.to_network(leg, station)
        piece = interval_within(pieces.stations, there, *self.pieces.take(leg, axis=0).T)
        start = pieces.stations.take(piece)
        share = (there - start) / (pieces.stations.take(piece + 1) - start)
        ends = pieces.points.take(pieces.edges.take(piece, axis=0), axis=0)
        return plane.along(ends, share), piece

    def point_at(self, station: Array, stroke: Array) -> Array:
        """The point at each station, or at the given stroke's nearer end."""
        if not len(station):
            return np.empty((0, 2))
        first, last = self.limits.take(stroke, axis=0).T
        station = np.minimum(np.maximum(station, first), last)
        keys, points, apart = self._outline
        return plane.as_points(np.interp(station + stroke * apart, keys, points))

    @cached_property
    def _outline(self) -> tuple[Array, Array, float]:
        """The vertices in order, keyed by their stations with the strokes set so far apart."""
        pieces, apart = self.problem.pieces, float(self.stations[-1]) / len(self.stroke_legs)
        counts = self.pieces[:, 1] - self.pieces[:, 0] + 1
        leg, rank = expand(counts + run_ends(run_starts(self.stroke)))
        way = self.way.take(leg)
        boundary = self.pieces.take(2 * leg + (way < 0)) + (way < 0) + way * rank
        # A leg's last boundary is the end of its last piece, and no start of the next.
        is_end = boundary > self.pieces.take(2 * leg + 1)
        points = plane.as_complex(pieces.points).take(pieces.edges.take(2 * boundary - is_end))
        keys = (
            self.from_network(leg, pieces.stations.take(boundary)) + self.stroke.take(leg) * apart
        )
        return keys, points, apart


def strokes_of(problem: Problem) -> Strokes:
    pieces = problem.pieces
    starts = problem.network.leg_starts[pieces.parent] & (np.diff(pieces.parent, prepend=-1) > 0)
    first, last = np.flatnonzero(starts), np.flatnonzero(run_ends(starts))
    layer, in_network = np.nonzero(problem.layers.take(first, axis=0).T)
    # Among the pieces' ends: each leg's first, and its last.
    tips = np.stack([2 * first.take(in_network), 2 * last.take(in_network) + 1], axis=1).ravel()
    vertex, far = pieces.edges.take(tips), pieces.edges.take(tips ^ 1)
    nodes = 2 * vertex.astype(np.intp) + np.stack([layer, layer], axis=1).ravel()
    outward = plane.unit(pieces.points.take(far, axis=0) - pieces.points.take(vertex, axis=0))
    order, flipped, stroke_starts = edges_by_stroke(nodes.reshape(-1, 2), outward.reshape(-1, 2, 2))

    layer, in_network = layer.take(order), in_network.take(order)
    ends = np.stack([2 * order + flipped, 2 * order + ~flipped], axis=1)
    stations, nodes = pieces.stations.take((tips.take(ends) + 1) >> 1), nodes.take(ends)
    network_legs = np.full((2, len(first)), -1, np.int32)
    network_legs[layer, in_network] = np.arange(len(in_network))
    return Strokes(
        problem=problem,
        layer=layer.astype(np.int8),
        stroke=np.cumsum(stroke_starts, dtype=np.int32) - 1,
        stations=np.append(0, np.cumsum(np.abs(stations[:, 1] - stations[:, 0]))),
        on_network=stations,
        pieces=np.stack([first[in_network], last[in_network]], axis=1).astype(np.int32),
        nodes=nodes.astype(np.int32),
        degree=np.minimum(np.bincount(nodes.ravel()), 3).astype(np.int8).take(nodes),
        twin=network_legs[1 - layer, in_network],
        stroke_legs=np.stack(
            [np.flatnonzero(stroke_starts), np.flatnonzero(run_ends(stroke_starts))], axis=1
        ),
        piece_legs=network_legs.take(np.cumsum(starts) - 1, axis=1),
    )
