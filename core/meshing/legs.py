"""The noded edges in legs from junction to junction, and the places where those really bend."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, group_argmax, sum_by
from ..geometry import plane
from ..geometry.paths import edges_by_leg
from .noding import PlaneGraph


@dataclass(frozen=True)
class Legs:
    """The edges of a ``PlaneGraph``, in order and direction along their legs."""

    order: Array  #: (e,) each one's index in the graph
    edges: Array  #: (e, 2) indices of points
    starts: Array  #: (e,) whether an edge is its leg's first
    present: Array  #: (e, 3) whether the reference, the candidate and other edges run here
    counts: Array  #: (e, 2) each layer's signed multiplicity


def join_legs(graph: PlaneGraph, layer: Array, directed: bool) -> Legs:
    """``layer`` is that of each segment. If directed, a turn-round ends a leg."""
    trace = graph.trace
    cell = trace.edge * 3 + layer.take(trace.segment)
    present = np.zeros((len(graph.edges), 3), bool)
    present.ravel()[cell] = True
    counts = sum_by(cell, trace.way, present.size).reshape(-1, 3)

    joints = _joints(graph, present, counts[:, :2] if directed else counts[:, :0])
    order, flipped, starts = edges_by_leg(graph.edges, joints, _sharpness(graph))
    first = 2 * order + flipped
    edges = graph.edges.take(np.stack([first, first ^ 1], axis=1))
    signed = [counts[:, side].take(order).astype(np.int64) * (1 - 2 * flipped) for side in (0, 1)]
    return Legs(order, edges, starts, present.take(order, axis=0), np.stack(signed, axis=1))


def _joints(graph: PlaneGraph, present: Array, counts: Array) -> Array:
    """Mask of the vertices where two edges meet and nothing about them changes."""
    count = len(graph.points)
    joints = np.bincount(graph.edges.ravel(), minlength=count) == 2
    for column in present.T:
        joints &= np.bincount(graph.edges.compress(column, axis=0).ravel(), minlength=count) != 1
    for column in counts.T:
        joints &= _outflow(graph, column) == 0
    return joints


def _sharpness(graph: PlaneGraph) -> Array:
    """How sharply the line turns at each joint. A ring starts at its sharpest, however it lies."""
    dx, dy = plane.unit(plane.vectors(graph.points.take(graph.edges, axis=0))).T
    return _outflow(graph, dx) ** 2 + _outflow(graph, dy) ** 2


def _outflow(graph: PlaneGraph, values: Array) -> Array:
    """At each vertex, the values of the edges that leave it less those of the edges that arrive."""
    leaving, arriving = (sum_by(end, values, len(graph.points)) for end in graph.edges.T)
    return leaving - arriving


def bends(xy: Array, leg_starts: Array, tolerance: float) -> Array:
    """Mask of the edges that start a straight stretch: Douglas–Peucker on all legs at once."""
    kept = leg_starts.copy()
    inner = np.flatnonzero(~kept)
    kept[inner] = _offsets(xy, inner, inner - 1, inner) > tolerance
    doubtful = np.flatnonzero(~kept)
    while len(doubtful):
        starts = np.append(np.flatnonzero(kept), len(kept))
        edge = np.searchsorted(starts, doubtful) - 1
        distance = _offsets(xy, doubtful, starts[edge], starts[edge + 1] - 1)
        worst = group_argmax(edge, distance)
        worst = worst[distance[worst] > tolerance]
        kept[doubtful[worst]] = True
        doubtful = doubtful[np.isin(edge, edge[worst]) & ~kept[doubtful]]
    return kept


def _offsets(xy: Array, edge: Array, first: Array, last: Array) -> Array:
    """How far each edge starts from the chord over the edges from the first to the last."""
    points = xy.reshape(-1, 2)
    chords = points.take(np.stack([2 * first, 2 * last + 1], axis=1), axis=0)
    return plane.project(points.take(2 * edge, axis=0), chords)[1]
