"""Two layers drawn from one city's streets, so that their right merge is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.ops import substring

from ..core.arrays import Array
from ..core.geometry.graph import Graph, Joined
from ..core.geometry.lines import as_lines
from ..core.geometry.plane import as_complex
from ..core.geometry.segments import Segments, as_segments
from .labelled import joined, warped

#: So many streets around the city's middle, of which each layer lacks this share.
_STREETS, _LACKED = 1500, 0.1
#: In metres: the other layer's warp, the noise on its vertices, and the mean length of its pieces.
_WARP, _NOISE, _PIECE = 10, 1, 300
_HALF_ROAD = 7


@dataclass(frozen=True)
class MergeScene:
    streets: Array  #: the truth, from junction to junction
    gone: Array  #: mask of those that the base lacks
    base: Array
    other: Array
    undershoots: Array  #: (n, 2) the junctions that a base line was made to stop short of


def graph_of(lines: Array) -> Graph:
    """As a router reads them: they join only at vertices that are the same to a millimetre."""
    xy = as_segments(lines).xy
    _, first, vertex = np.unique(as_complex(xy.reshape(-1, 2).round(3)), True, True)
    edges = np.unique(np.sort(vertex.reshape(-1, 2), axis=1), axis=0)
    points, edges = xy.reshape(-1, 2)[first], edges[edges[:, 0] != edges[:, 1]]
    return Graph(Joined(points, edges, np.zeros(len(points), bool), np.empty((0, 2)), 1e-3))


def _legs(graph: Graph) -> Array:
    return as_lines(Segments(graph.xy, graph.edge_leg), len(graph.lengths))


def draw(city: Array, seed: int, dual: float = 0, loose: float = 0, breaks: int = 0) -> MergeScene:
    """``dual`` is the share of the streets that the other layer draws as two carriageways.

    Its new streets stop up to ``loose`` metres short, and so many ``breaks`` are made in the base.
    """
    rng, legs = np.random.default_rng(seed), _legs(graph_of(city))
    middles = shapely.get_coordinates(shapely.centroid(legs))
    graph = graph_of(legs[np.argsort(np.abs(middles - np.median(middles, 0)).max(1))[:_STREETS]])
    graph = graph_of(_legs(graph)[graph.component == graph.component_lengths.argmax()])
    streets, ends = _legs(graph), graph.ends
    gone = _some(ends, np.ones(len(ends), bool), rng)
    lacked = _some(ends, ~gone, rng)

    ours, theirs = streets.copy(), streets.copy()
    crossroads = np.bincount(ends[~gone & ~lacked].ravel(), minlength=ends.max() + 1) > 2
    fit = np.flatnonzero(~gone & ~lacked & crossroads[ends[:, 0]] & (graph.lengths > 40))
    short = rng.choice(fit[np.unique(ends[fit, 0], return_index=True)[1]], breaks, replace=False)
    for leg in short:
        ours[leg] = substring(streets[leg], rng.uniform(1, 8), graph.lengths[leg])
    for leg in np.flatnonzero(gone & (graph.lengths > 4 * loose)) if loose else ():
        start, end = rng.uniform(0, loose, 2)
        theirs[leg] = substring(streets[leg], start, graph.lengths[leg] - end)
    bow = shapely.hausdorff_distance(streets, shapely.linestrings(graph.node_xy[ends]))
    straight = ~gone & ~lacked & (graph.lengths > 40) & (bow < 2)
    wide = rng.permutation(np.flatnonzero(straight))[: round(dual * (~gone & ~lacked).sum())]
    lacked[wide] = True
    theirs = np.append(joined(theirs[~lacked]), _carriageways(graph.node_xy[ends[wide]]))
    other = _disturbed(theirs, rng, seed)
    return MergeScene(streets, gone, joined(ours[~gone]), other, graph.node_xy[ends[short, 0]])


def _some(ends: Array, allowed: Array, rng: np.random.Generator) -> Array:
    """Mask of a tenth of the streets. A third of those are in groups that touch, like estates."""
    taken, count = np.zeros(len(ends), bool), round(_LACKED * len(ends))
    while taken.sum() < count:
        group = rng.choice(np.flatnonzero(allowed & ~taken), 1)
        for _ in range(rng.integers(2, 8) if taken.sum() < count / 3 else 0):
            touching = np.setdiff1d(
                np.flatnonzero(np.isin(ends, ends[group]).any(1) & allowed), group
            )
            group = np.append(group, rng.permutation(touching)[:1])
        taken[group] = True
    return taken


def _carriageways(xy: Array) -> Array:
    """Two for each straight street ``(n, 2, 2)``, which part at one end and meet at the other."""
    start, end = xy[:, 0], xy[:, 1]
    ahead = (end - start) / np.linalg.norm(end - start, axis=1, keepdims=True) * _HALF_ROAD
    sides = ahead[:, ::-1] * (1, -1), ahead[:, ::-1] * (-1, 1)
    lines = [np.stack([start, start + 2 * ahead + x, end - 2 * ahead + x, end], 1) for x in sides]
    return shapely.linestrings(np.concatenate(lines))


def _disturbed(lines: Array, rng: np.random.Generator, seed: int) -> Array:
    """Cut anew, half of them reversed, warped, and with noise. Joined lines stay joined."""
    pieces = []
    for line in shapely.segmentize(lines, 100):
        xy = shapely.get_coordinates(line)
        cuts = rng.permutation(np.arange(1, len(xy) - 1))[: rng.poisson(line.length / _PIECE)]
        stops = [0, *np.sort(cuts), len(xy) - 1]
        pieces += [xy[a : b + 1][:: rng.choice([1, -1])] for a, b in zip(stops, stops[1:])]
    xy = np.concatenate(pieces)
    places, place = np.unique(as_complex(xy), return_inverse=True)
    xy = warped(xy, _WARP, seed) + rng.normal(0, _NOISE, (len(places), 2))[place]
    return shapely.linestrings(xy, indices=np.repeat(range(len(pieces)), list(map(len, pieces))))
