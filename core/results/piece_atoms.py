"""Carrying results from the mesh back to the input lines."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, interval_at, run_starts, sort_order
from ..geometry import plane
from ..meshing.problem import Problem


@dataclass(frozen=True)
class PieceAtoms:
    """The network cut so that each part lies in one piece of the mesh and one noded segment."""

    piece: Array  #: (a,) ascending
    noded: Array  #: (a,) as in ``Sources.noded``
    xy: Array  #: (a, 2, 2)


def piece_atoms(problem: Problem) -> PieceAtoms:
    pieces, cuts = problem.pieces, problem.network.noded_stations[:-1]
    piece = interval_at(pieces.stations, cuts)
    clearance = np.minimum(cuts - pieces.stations[piece], pieces.stations[piece + 1] - cuts)
    # A dropped vertex that an added one happens to replace must not leave a sliver.
    inside = clearance > 1e-7 * np.diff(pieces.stations)[piece] + 1e-14 * cuts
    stations = np.insert(pieces.stations, piece[inside] + 1, cuts[inside])
    piece = np.insert(np.arange(len(pieces.parent)), piece[inside], piece[inside])
    xy = pieces.points.take(pieces.edges.take(piece, axis=0), axis=0)
    inner = np.flatnonzero(~run_starts(piece))
    start, end = (pieces.stations.take(piece.take(inner) + step) for step in (0, 1))
    share = (stations.take(inner) - start) / (end - start)
    xy[inner, 0] = xy[inner - 1, 1] = plane.along(xy.take(inner, axis=0), share)
    middles = (stations[:-1] + stations[1:]) / 2
    return PieceAtoms(piece, interval_at(problem.network.noded_stations, middles), xy)


def source_ids(problem: Problem, atoms: PieceAtoms, layer: int) -> Array:
    """The lowest id of the layer's lines along each atom; meaningless where it has none."""
    sources = problem.network.sources[layer]
    ids = np.zeros(len(problem.network.noded_stations), np.int64)
    descending = sort_order(-sources.ids)
    ids[sources.noded[descending]] = sources.ids[descending]
    return ids[atoms.noded]
