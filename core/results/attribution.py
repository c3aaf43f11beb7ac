"""Carrying results from the mesh back to the input lines."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, sum_by
from ..geometry import plane
from ..meshing.network import interval_at
from ..meshing.problem import Problem
from .matching import Matching


@dataclass(frozen=True)
class Atoms:
    """The network cut so that each part lies in one piece of the mesh and one noded edge."""

    piece: Array  #: (a,) ascending
    edge: Array  #: (a,) as in ``Sources.edge``
    xy: Array  #: (a, 2, 2)


@dataclass(frozen=True)
class LineScores:
    """How well each input line is matched. Lines with no length to measure are absent."""

    ids: Array
    length: Array
    matched_length: Array
    offset_sum: Array  #: the gap, integrated over the matched length

    @property
    def matched(self) -> Array:
        """The matched share of each line, 0 to 1."""
        return np.minimum(self.matched_length / self.length, 1)

    @property
    def offset(self) -> Array:
        """The mean gap where matched; NaN for a line with no match."""
        return self.offset_sum / np.where(self.matched_length > 0, self.matched_length, np.nan)

    @staticmethod
    def total(ids: Array, *values: Array) -> LineScores:
        """Add up rows of length, matched length and offset sum by id."""
        kept = values[0] > 0
        ids, line = np.unique(ids[kept], return_inverse=True)
        return LineScores(ids, *(sum_by(line, value[kept], len(ids)) for value in values))


def atoms_of(problem: Problem) -> Atoms:
    pieces, cuts = problem.pieces, problem.network.edge_stations[:-1]
    piece = interval_at(pieces.stations, cuts)
    clearance = np.minimum(cuts - pieces.stations[piece], pieces.stations[piece + 1] - cuts)
    # A dropped vertex that an added one happens to replace must not leave a sliver.
    inside = clearance > 1e-7 * np.diff(pieces.stations)[piece] + 1e-14 * cuts
    stations = np.insert(pieces.stations, piece[inside] + 1, cuts[inside])
    middles = (stations[:-1] + stations[1:]) / 2
    piece = interval_at(pieces.stations, middles)
    shares = np.stack([stations[:-1], stations[1:]], axis=1) - pieces.stations[piece, None]
    shares /= np.diff(pieces.stations)[piece, None]
    whole = pieces.points[pieces.edges[piece]]
    xy = np.where(shares[..., None] < 1, plane.along(whole[:, None], shares), whole[:, 1:])
    return Atoms(piece, interval_at(problem.network.edge_stations, middles), xy)


def source_ids(problem: Problem, atoms: Atoms, layer: int) -> Array:
    """The lowest id of the layer's lines along each atom; meaningless where it has none."""
    sources = problem.network.sources[layer]
    ids = np.zeros(len(problem.network.edge_stations), np.int64)
    descending = np.argsort(-sources.ids, kind="stable")
    ids[sources.edge[descending]] = sources.ids[descending]
    return ids[atoms.edge]


def score_lines(
    problem: Problem, matching: Matching, atoms: Atoms, layer: int, lengths: Array
) -> LineScores:
    """Scores from the given length of each atom: all of it, or its part inside a tile."""
    sources, count = problem.network.sources[layer], len(problem.network.edge_stations)
    lengths = lengths * (problem.layers[atoms.piece, layer] != 0)
    rates = 1, matching.matched[atoms.piece, layer], matching.offsets[atoms.piece, layer]
    on_edges = (sum_by(atoms.edge, lengths * rate, count) for rate in rates)
    return LineScores.total(sources.ids, *(value[sources.edge] for value in on_edges))
