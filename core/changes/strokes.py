"""Each layer as strokes: lines that go straight on through junctions, as roads do.

The strokes of both layers are laid end to end, so that one number, the *mark*, names any place on
either. A stroke is made of *legs*, each of which is one of the network's chains.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, run_ends
from ..geometry import plane
from ..geometry.junctions import chain_straight_on
from ..meshing.network import interval_at
from ..meshing.problem import Problem


@dataclass(frozen=True)
class Strokes:
    """A row for each leg, stroke by stroke."""

    problem: Problem
    layer: Array
    stroke: Array
    marks: Array  #: (n + 1,)
    stations: Array  #: (n, 2) the network's, at the leg's start and end; they may descend
    pieces: Array  #: (n, 2) the lowest and the highest of the mesh's edges on the leg
    nodes: Array  #: (n, 2) numbered apart for the two layers
    degree: Array  #: (n, 2) how many legs of the layer meet at each end
    twin: Array  #: the other layer's leg on the same ground, or −1
    stroke_legs: Array  #: (s, 2) each stroke's first and last leg
    piece_legs: Array  #: (2, p) each layer's leg on each of the mesh's pieces, or −1

    @property
    def way(self) -> Array:
        """1 where a leg runs as the network's stations do, and −1 against them."""
        return np.where(self.stations[:, 1] > self.stations[:, 0], 1, -1)

    def leg_at(self, mark: Array, stroke: Array) -> tuple[Array, Array]:
        """The leg at each mark, and the mark, both kept on the given stroke."""
        first, last = self.stroke_legs[stroke].T
        mark = np.clip(mark, self.marks[first], self.marks[last + 1])
        return np.clip(interval_at(self.marks, mark), first, last), mark

    def station_of(self, leg: Array, mark: Array) -> Array:
        start, end = self.stations[leg].T
        return start + np.copysign(mark - self.marks[leg], end - start)

    def mark_of(self, leg: Array, station: Array) -> Array:
        return self.marks[leg] + np.abs(station - self.stations[leg, 0])

    def mark_at(self, leg: Array, piece: Array, point: Array) -> Array:
        """The mark of a point on one of the mesh's edges."""
        pieces = self.problem.pieces
        along = plane.norm(point - pieces.points.take(pieces.edges[piece, 0], axis=0))
        return self.mark_of(leg, pieces.stations[piece] + along)

    def locate(self, leg: Array, mark: Array) -> tuple[Array, Array]:
        """The point at each mark, and the mesh's edge that holds it."""
        pieces, station = self.problem.pieces, self.station_of(leg, mark)
        piece = np.clip(interval_at(pieces.stations, station), *self.pieces[leg].T)
        start = pieces.stations[piece]
        share = (station - start) / (pieces.stations[piece + 1] - start)
        ends = pieces.points.take(pieces.edges.take(piece, axis=0), axis=0)
        return plane.along(ends, share), piece

    def point_at(self, mark: Array, stroke: Array) -> Array:
        return self.locate(*self.leg_at(mark, stroke))[0]


def strokes_of(problem: Problem) -> Strokes:
    pieces = problem.pieces
    starts = problem.network.chain_starts[pieces.link] & (np.diff(pieces.link, prepend=-1) > 0)
    first, last = np.flatnonzero(starts), np.flatnonzero(run_ends(starts))
    layer, chain = np.nonzero(problem.layers[first].T)
    leaving = np.stack([pieces.edges[first[chain]], pieces.edges[last[chain], ::-1]], axis=1)
    nodes = 2 * leaving[:, :, 0].astype(np.intp) + layer[:, None]
    outward = plane.unit(plane.vectors(pieces.points[leaving]))
    order, flipped, stroke_starts = chain_straight_on(nodes, outward)

    layer, chain = layer[order], chain[order]
    stations = pieces.stations[np.stack([first[chain], last[chain] + 1], axis=1)]
    nodes = np.where(flipped[:, None], nodes[order, ::-1], nodes[order])
    chain_legs = np.full((2, len(first)), -1)
    chain_legs[layer, chain] = np.arange(len(chain))
    return Strokes(
        problem=problem,
        layer=layer,
        stroke=np.cumsum(stroke_starts) - 1,
        marks=np.append(0, np.cumsum(stations[:, 1] - stations[:, 0])),
        stations=np.where(flipped[:, None], stations[:, ::-1], stations),
        pieces=np.stack([first[chain], last[chain]], axis=1),
        nodes=nodes,
        degree=np.bincount(nodes.ravel())[nodes],
        twin=chain_legs[1 - layer, chain],
        stroke_legs=np.stack(
            [np.flatnonzero(stroke_starts), np.flatnonzero(run_ends(stroke_starts))], axis=1
        ),
        piece_legs=chain_legs[:, np.cumsum(starts) - 1],
    )
