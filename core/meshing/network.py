"""Both layers as one noded network, free of how they happened to be digitized.

The edges are joined into legs, from junction to junction, and laid end to end, so that one number,
the *station*, names any place on the network. Vertices within a straight line are dropped.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, run_ends
from ..errors import Progress, TooLargeError, silent
from ..geometry import plane
from ..geometry.plane import tolerance_for
from ..geometry.segments import CANDIDATE, REFERENCE, Segments, bounds, outline, polygon_parts
from .crowding import check_crowding
from .legs import bends, join_legs
from .noding import PlaneGraph, node

OTHER = 2  #: beside ``REFERENCE`` and ``CANDIDATE``: an obstacle's outline, or a scaffold

#: In tolerances. Under a half, two straightened lines cannot meet.
_STRAIGHT = 0.4
#: As a share of the extent. Obstacles are cut this far outside the lines, clear of all of them.
_OBSTACLE_MARGIN = 1 / 50


@dataclass(frozen=True)
class Sources:
    """Which input lines run along which noded segments, for one layer: a row for each such pair."""

    noded: Array  #: index into ``Network.noded_stations``
    ids: Array


@dataclass(frozen=True)
class Network:
    origin: Array  #: (2,) added to ``points`` to get the input's coordinates
    points: Array  #: (v, 2)
    edges: Array  #: (l, 2) indices of points, in order along the legs
    leg_starts: Array  #: (l,) whether an edge is its leg's first
    stations: Array  #: (l + 1,) where each edge starts, and where the last ends
    present: Array  #: (l, 3) whether the reference, the candidate and other edges run here
    counts: Array  #: (l, 2) each layer's signed multiplicity, as digitized
    #: (e + 1,) As ``stations``, for the noded segments: the edges before straightening.
    noded_stations: Array
    sources: tuple[Sources, Sources]
    obstacles: Any  #: a Shapely geometry relative to the origin, or None
    #: (l,) Several small pairs can lie side by side in one network, each treated as if alone.
    panel: Array

    @property
    def xy(self) -> Array:
        return self.points.take(self.edges, axis=0)

    def locate(self, station: Array, edge: Array) -> Array:
        """The points at stations on the given edges."""
        start = self.stations.take(edge)
        share = (station - start) / (self.stations.take(edge + 1) - start)
        return plane.along(self.points.take(self.edges.take(edge, axis=0), axis=0), share)


def build_network(
    reference: Segments,
    candidate: Segments,
    directed: bool,
    obstacles: Any = None,
    scaffold: Array | None = None,
    progress: Progress = silent,
) -> Network:
    """Node the layers, the obstacles' outlines and any further edges that the mesh must have."""
    low, high = bounds(reference, candidate)
    origin, extent = (low + high) / 2, float((high - low).max())
    others = [] if scaffold is None else [scaffold]
    obstacles = _near(obstacles, low, high)
    if obstacles is not None:
        others.append(outline(obstacles).xy)
        obstacles = shapely.transform(obstacles, lambda xy: xy - origin)
    tolerance = tolerance_for(extent)
    xy = np.concatenate([reference.xy, candidate.xy, *others])
    for axis in (0, 1):
        xy[..., axis] -= origin[axis]
    sizes = len(reference), len(candidate), sum(map(len, others))
    layer = np.repeat(np.array([REFERENCE, CANDIDATE, OTHER], np.int8), sizes)
    try:
        graph = node(xy, tolerance, progress)
    except TooLargeError:
        check_crowding(xy[layer != OTHER], layer[layer != OTHER])
        raise
    del xy
    legs = join_legs(graph, layer, directed)
    ids = np.concatenate([reference.ids, candidate.ids])
    sources = _sources(graph, legs.order, layer, ids)

    xy = graph.points.take(legs.edges, axis=0)
    noded_stations = np.append(0, np.cumsum(plane.lengths(xy)))
    kept = bends(xy, legs.starts, tolerance * _STRAIGHT)
    edges = np.stack([legs.edges[:, 0][kept], legs.edges[:, 1][run_ends(kept)]], axis=1)
    used = np.bincount(edges.ravel(), minlength=len(graph.points)) > 0
    return Network(
        origin=origin,
        points=graph.points.compress(used, axis=0),
        edges=(np.cumsum(used) - 1).take(edges),
        leg_starts=legs.starts[kept],
        stations=noded_stations[np.append(kept, True)],
        present=legs.present.compress(kept, axis=0),
        counts=legs.counts.compress(kept, axis=0),
        noded_stations=noded_stations,
        sources=sources,
        obstacles=obstacles,
        panel=np.zeros(len(edges), np.int16),
    )


def _sources(graph: PlaneGraph, order: Array, layer: Array, ids: Array) -> tuple[Sources, Sources]:
    """Trace the edges, in their order along the legs, to the ids of the layers' segments."""
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    trace = graph.trace
    first, second = (
        Sources(position.take(trace.edge[own]), ids.take(trace.segment[own]))
        for own in (layer.take(trace.segment) == side for side in (REFERENCE, CANDIDATE))
    )
    return first, second


def _near(obstacles: Any, low: Array, high: Array) -> Any:
    """The obstacles around the lines. No patch gains by leaving the lines' convex hull."""
    margin = (high - low).max() * _OBSTACLE_MARGIN
    if obstacles is None or margin == 0:
        return None
    box = shapely.box(*(low - margin), *(high + margin))
    parts = polygon_parts(obstacles)
    parts = polygon_parts(shapely.intersection(parts[shapely.intersects(parts, box)], box))
    return shapely.multipolygons(parts) if len(parts) else None
