"""Why a score may be low for a reason other than the routes: loose drawing, or an offset."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import components, sum_by
from ..geometry.graph import Graph
from ..geometry.segments import Segments
from .near_misses import NearMisses, near_misses_about
from .snapping import snap

#: A layer is mostly unjoined if under this share of the routes that it seems to have are there,
_FEW_ROUTES = 1 / 3
#: or if its largest component holds under this share of its length.
_SMALL_COMPONENT = 0.1
#: The tolerances to suggest, in metres. Lines seem to join within the last, or where they cross.
_TOLERANCES = 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0
#: A remedy is worth naming if it gives this share of the routes that a layer seems to have.
_MENDS = 0.5
#: The suggested snapping distance reaches this share of a layer.
SUGGESTED_SHARE = 0.8
#: So many points of a layer give that distance well enough.
_PROBES = 500
#: So many, evenly spread, give a share of its length to well under 1%.
_STATIONS = 10_000


@dataclass(frozen=True)
class Remedy:
    """What would join a mostly unjoined layer. With neither, its components really lie apart."""

    crossings: bool  #: joining its lines where they cross
    tolerance: float  #: joining its loose ends within this many metres; 0 if that is not needed


@dataclass(frozen=True)
class Diagnosis:
    length: float  #: with lines that lie on each other counted once, as in a comparison
    components: int  #: connected components
    largest: float  #: the largest one's share of the length
    remedy: Remedy | None  #: None unless the layer is mostly unjoined
    snap_needed: float  #: for ``SUGGESTED_SHARE`` of the layer to reach the other
    beyond_snap: float  #: the share of its length that is out of the other's reach


def diagnose(graph: Graph, other: Graph, reach: float) -> Diagnosis:
    if not len(graph):
        return Diagnosis(0.0, 0, 1.0, None, 0.0, 0.0)
    length = float(graph.component_lengths.sum())
    largest = float(graph.component_lengths.max()) / length
    remedy = _remedy(graph, largest) if largest**2 < _FEW_ROUTES else None
    _, points = Segments(graph.xy, graph.edge_leg).spread(_STATIONS)
    beyond = 1 - len(other.finder.nearest(points, reach).point) / _STATIONS
    return Diagnosis(
        length, len(graph.component_lengths), largest, remedy, _snap_needed(graph, other), beyond
    )


def _remedy(graph: Graph, largest: float) -> Remedy | None:
    """The least that gives the layer the routes that it seems to have. Islands have all theirs."""
    loose = near_misses_about(graph, graph.node_xy[graph.degree == 1], _TOLERANCES[-1])
    crossings = near_misses_about(graph, graph.crossings, 2 * graph.same)
    seeming = _routes(graph, loose.plus(crossings))
    if _routes(graph, loose.take(slice(0))) >= _FEW_ROUTES * seeming:
        return Remedy(False, 0.0) if largest < _SMALL_COMPONENT else None
    for tolerance in (0.0, *_TOLERANCES):
        ends = loose.take((loose.width <= tolerance) & (tolerance > 0))
        for at_crossings, closed in ((False, ends), (True, ends.plus(crossings))):
            if _routes(graph, closed) >= _MENDS * seeming:
                return Remedy(at_crossings, tolerance)
    return Remedy(True, _TOLERANCES[-1])


def _routes(graph: Graph, closed: NearMisses) -> float:
    """How many pairs of places are connected once these gaps are closed, in square metres."""
    lengths = graph.component_lengths
    whole = components(
        graph.component[closed.near.leg], graph.component[closed.far.leg], len(lengths)
    )
    return float((sum_by(whole, lengths, 0) ** 2).sum())


def _snap_needed(graph: Graph, other: Graph) -> float:
    if not len(other):
        return float("inf")
    dots = graph.dots(graph.lengths.sum() / _PROBES)
    found = snap(graph, dots.take(slice(None, None, len(dots) // _PROBES or 1)), other, np.inf, 0)
    return float(np.quantile(found.distance, SUGGESTED_SHARE))
