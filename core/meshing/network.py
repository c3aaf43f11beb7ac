"""Both layers as one noded network, free of how they happened to be digitized.

The edges are chained from junction to junction and laid end to end, so that one number, the
*station*, names any place on the network. Vertices in the middle of a straight line are dropped;
the straight stretches that remain are the *links*.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, run_ends
from ..errors import Progress, TooLargeError, silent
from ..geometry import plane
from ..geometry.segments import Segments, bounds, outline, polygon_parts
from .chains import bends, chain
from .crowding import check_crowding
from .noding import PlaneGraph, node, tolerance_for

REFERENCE, CANDIDATE, OTHER = 0, 1, 2

#: In tolerances. Under a half, two straightened lines cannot meet.
_STRAIGHT = 0.4
#: As a share of the extent. Obstacles are cut this far outside the lines, clear of all of them.
_OBSTACLE_MARGIN = 1 / 50


@dataclass(frozen=True)
class Sources:
    """Which input lines run along which noded edges, for one layer: a row for each such pair."""

    edge: Array  #: index into ``Network.edge_stations``
    ids: Array


@dataclass(frozen=True)
class Network:
    origin: Array  #: (2,) added to ``points`` to get the input's coordinates
    points: Array  #: (v, 2)
    links: Array  #: (l, 2) indices of points, in order along the chains
    chain_starts: Array  #: (l,) whether a link is its chain's first
    stations: Array  #: (l + 1,) where each link starts, and where the last ends
    present: Array  #: (l, 3) whether the reference, the candidate and other edges run here
    counts: Array  #: (l, 2) each layer's signed multiplicity, as digitized
    edge_stations: Array  #: (e + 1,) as ``stations``, for the edges before straightening
    sources: tuple[Sources, Sources]
    obstacles: Any  #: a Shapely geometry relative to the origin, or None
    #: (l,) Several small pairs can lie side by side in one network, each treated as if alone.
    panel: Array

    @property
    def xy(self) -> Array:
        return self.points.take(self.links, axis=0)

    def locate(self, station: Array, link: Array) -> Array:
        """The points at stations on the given links."""
        start = self.stations.take(link)
        share = (station - start) / (self.stations.take(link + 1) - start)
        return plane.along(self.points.take(self.links.take(link, axis=0), axis=0), share)


def interval_at(stations: Array, station: Array) -> Array:
    """The interval between ascending stations that holds each station."""
    return np.searchsorted(stations[1:-1], station, side="right")


def interval_within(stations: Array, station: Array, first: Array, last: Array) -> Array:
    """``interval_at``, kept from ``first`` to ``last``. Where those are equal, it costs nothing."""
    found, several = first.astype(np.intp), np.flatnonzero(first < last)
    after = np.searchsorted(stations, station.take(several), side="right")
    found[several] = np.minimum(np.maximum(after - 1, first.take(several)), last.take(several))
    return found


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
    chains = chain(graph, layer, directed)
    ids = np.concatenate([reference.ids, candidate.ids])
    sources = _sources(graph, chains.order, layer, ids)

    xy = graph.points.take(chains.edges, axis=0)
    edge_stations = np.append(0, np.cumsum(plane.lengths(xy)))
    kept = bends(xy, chains.starts, tolerance * _STRAIGHT)
    links = np.stack([chains.edges[:, 0][kept], chains.edges[:, 1][run_ends(kept)]], axis=1)
    used = np.bincount(links.ravel(), minlength=len(graph.points)) > 0
    return Network(
        origin=origin,
        points=graph.points.compress(used, axis=0),
        links=(np.cumsum(used) - 1).take(links),
        chain_starts=chains.starts[kept],
        stations=edge_stations[np.append(kept, True)],
        present=chains.present.compress(kept, axis=0),
        counts=chains.counts.compress(kept, axis=0),
        edge_stations=edge_stations,
        sources=sources,
        obstacles=obstacles,
        panel=np.zeros(len(links), np.int16),
    )


def _sources(graph: PlaneGraph, order: Array, layer: Array, ids: Array) -> tuple[Sources, Sources]:
    """Trace the edges, in their order along the chains, to the ids of the layers' segments."""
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
