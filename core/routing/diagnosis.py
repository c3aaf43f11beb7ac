"""Why a score may be low for a reason other than the routes: loose drawing, or an offset."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import components, sum_by
from .gaps import gaps_about
from .graph import Graph
from .snapping import snap

#: A layer is mostly unjoined if under this share of the routes that it seems to have are there,
_FEW_ROUTES = 1 / 3
#: or if its largest piece holds under this share of its length.
_SMALL_PIECE = 0.1
#: Lines seem to join where they cross, or where one ends within this many metres of another.
_SEEMS_JOINED = 10.0
#: The suggested snapping distance reaches this share of a layer.
SUGGESTED_SHARE = 0.8
_PROBES = 500


@dataclass(frozen=True)
class Diagnosis:
    pieces: int  #: connected pieces
    largest: float  #: the largest one's share of the length
    mostly_unjoined: bool
    snap_needed: float  #: for ``SUGGESTED_SHARE`` of the layer to reach the other


def diagnose(graph: Graph, other: Graph) -> Diagnosis:
    if not len(graph):
        return Diagnosis(0, 1.0, False, 0.0)
    largest = float(graph.piece_lengths.max() / graph.piece_lengths.sum())
    unjoined = largest < _SMALL_PIECE or (
        largest**2 < _FEW_ROUTES and _share_joined(graph) < _FEW_ROUTES
    )
    return Diagnosis(len(graph.piece_lengths), largest, unjoined, _snap_needed(graph, other))


def _share_joined(graph: Graph) -> float:
    """Of the pairs of places that seem connected, the share that are. Islands do not lower it."""
    gaps = gaps_about(graph, graph.node_xy[graph.degree == 1], _SEEMS_JOINED).plus(
        gaps_about(graph, graph.crossings, 2 * graph.same)
    )
    lengths = graph.piece_lengths
    whole = components(graph.piece[gaps.near.chain], graph.piece[gaps.far.chain], len(lengths))
    return float((lengths**2).sum() / (sum_by(whole, lengths, 0) ** 2).sum())


def _snap_needed(graph: Graph, other: Graph) -> float:
    if not len(other):
        return float("inf")
    dots = graph.dots(graph.lengths.sum() / _PROBES)
    found = snap(graph, dots.take(slice(None, None, len(dots) // _PROBES or 1)), other, np.inf, 0)
    return float(np.quantile(found.distance, SUGGESTED_SHARE))
