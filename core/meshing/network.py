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

from ..arrays import Array, group_argmax, run_ends, sum_by
from ..errors import Progress, silent
from ..geometry import plane
from ..geometry.paths import chain_edges
from ..geometry.segments import Segments, bounds, outline, polygon_parts
from .noding import PlaneGraph, node, tolerance_for

REFERENCE, CANDIDATE, OTHER = 0, 1, 2

#: In tolerances. Under a half, two straightened lines cannot meet.
_STRAIGHT = 0.4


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

    @property
    def xy(self) -> Array:
        return self.points[self.links]

    def locate(self, station: Array, link: Array) -> Array:
        """The points at stations on the given links."""
        start = self.stations[link]
        share = (station - start) / (self.stations[link + 1] - start)
        return plane.along(self.points[self.links[link]], share)


def interval_at(stations: Array, station: Array) -> Array:
    """The interval between ascending stations that holds each station."""
    return np.clip(np.searchsorted(stations, station, side="right") - 1, 0, len(stations) - 2)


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
    xy = np.concatenate([reference.xy, candidate.xy, *others]) - origin
    graph = node(xy, tolerance, progress)

    trace = graph.trace.tocoo()
    layer = np.searchsorted(np.cumsum([len(reference), len(candidate)]), trace.row, side="right")
    present = np.zeros((len(graph.edges), 3), bool)
    present[trace.col, layer] = True
    counts = sum_by(trace.col * 3 + layer, trace.data, present.size).reshape(-1, 3)[:, :OTHER]

    order, flipped, chain_starts = _chain(graph, present, counts if directed else None)
    edges = np.where(flipped[:, None], graph.edges[order, ::-1], graph.edges[order])
    counts = np.where(flipped[:, None], -counts[order], counts[order]).astype(np.int64)
    edge_stations = np.append(0, np.cumsum(plane.lengths(graph.points[edges])))
    kept = _bends(graph.points[edges], chain_starts, tolerance * _STRAIGHT)
    links = np.stack([edges[kept, 0], edges[run_ends(kept), 1]], axis=1)
    used = np.bincount(links.ravel(), minlength=len(graph.points)) > 0

    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    ids = np.concatenate([reference.ids, candidate.ids])
    first, second = (
        Sources(position[trace.col[layer == side]], ids[trace.row[layer == side]])
        for side in (REFERENCE, CANDIDATE)
    )
    return Network(
        origin=origin,
        points=graph.points[used],
        links=(np.cumsum(used) - 1)[links],
        chain_starts=chain_starts[kept],
        stations=edge_stations[np.append(kept, True)],
        present=present[order[kept]],
        counts=counts[kept],
        edge_stations=edge_stations,
        sources=(first, second),
        obstacles=obstacles,
    )


def _near(obstacles: Any, low: Array, high: Array) -> Any:
    """The obstacles around the lines. No patch gains by leaving the lines' convex hull."""
    margin = (high - low).max() / 50
    if obstacles is None or margin == 0:
        return None
    box = shapely.box(*(low - margin), *(high + margin))
    parts = polygon_parts(obstacles)
    parts = polygon_parts(shapely.intersection(parts[shapely.intersects(parts, box)], box))
    return shapely.multipolygons(parts) if len(parts) else None


def _chain(graph: PlaneGraph, present: Array, counts: Array | None) -> tuple[Array, Array, Array]:
    """Chain the edges through the vertices where two meet and nothing about them changes."""
    count, ends = len(graph.points), graph.edges.ravel()

    def at_vertices(at_start: Array, sign: int) -> Array:
        return sum_by(ends, np.stack([at_start, sign * at_start], axis=1).ravel(), count)

    joints = np.bincount(ends, minlength=count) == 2
    for column in present.T:
        joints &= at_vertices(column.astype(float), 1) != 1
    for column in () if counts is None else counts.T:
        joints &= at_vertices(column, -1) == 0
    direction = plane.unit(plane.vectors(graph.points[graph.edges]))
    sharpness = np.hypot(at_vertices(direction[:, 0], -1), at_vertices(direction[:, 1], -1))
    return chain_edges(graph.edges, joints, sharpness)


def _bends(xy: Array, chain_starts: Array, tolerance: float) -> Array:
    """Mask of the edges that start a link: Douglas–Peucker on all chains at once."""
    kept = chain_starts.copy()
    _, bend = plane.project(xy[1:, 0], np.stack([xy[:-1, 0], xy[1:, 1]], axis=1))
    kept[1:] |= bend > tolerance
    doubtful = np.flatnonzero(~kept)
    while len(doubtful):
        starts = np.append(np.flatnonzero(kept), len(kept))
        link = np.searchsorted(starts, doubtful) - 1
        chords = np.stack([xy[starts[link], 0], xy[starts[link + 1] - 1, 1]], axis=1)
        _, distance = plane.project(xy[doubtful, 0], chords)
        worst = group_argmax(link, distance)
        worst = worst[distance[worst] > tolerance]
        kept[doubtful[worst]] = True
        doubtful = doubtful[np.isin(link, link[worst]) & ~kept[doubtful]]
    return kept
