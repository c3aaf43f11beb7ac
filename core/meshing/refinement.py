"""Added vertices, so that connectors and shortcuts can start where they would in the plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand, interval_at, run_ends, run_starts, standing_clear
from ..errors import check_size
from ..geometry import plane
from ..geometry.finder import Finder
from ..geometry.near_points import Targets, segments_near
from ..geometry.segments import CANDIDATE, REFERENCE
from .network import Network
from .survey import Survey, affordable, divisions

#: In scales. A connector then starts within a quarter of a scale of where it would in the plane.
_STEP = 1 / 2
#: In scales. Across a smaller gap, or along a shorter leg, a connector has no better place to go.
_SMALL = 1 / 5
#: A line bends where consecutive spans' headings agree less than this: by 11° or more. A shortcut
#: across a gentler bend saves under half a per cent of its length.
_STRAIGHT = 0.98
#: In scales. A break is joined as well through a vertex that is this near.
_CLEAR = 1 / 100


@dataclass(frozen=True)
class Pieces:
    """The network's edges cut at the added vertices: the edges that the mesh must have."""

    points: Array  #: (v, 2) the network's, then the added ones
    edges: Array  #: (p, 2) in the order and direction of the edges
    parent: Array  #: (p,) the network's edge
    stations: Array  #: (p + 1,)


def unrefined(network: Network) -> Pieces:
    return Pieces(network.points, network.edges, np.arange(len(network.edges)), network.stations)


def refine(network: Network, survey: Survey) -> Pieces:
    """Add a vertex every half scale around the places where the optimum may leave the lines."""
    steps = affordable(network, _STEP * survey.scale)
    edge, stations = _even_cuts(network, steps.take(network.panel))
    kept = run_starts(edge)
    inner = np.flatnonzero(~kept)
    added = network.locate(stations.take(inner), edge.take(inner))
    needed = _near_unsettled(survey, added, network.panel.take(edge.take(inner)))
    check_size(len(network.points) + needed.sum(), "vertices, crossings and added vertices")
    kept[inner[needed]] = True
    edge, stations = edge[kept], stations[kept]
    if len(astride := _breaks_astride(network, survey.scale, stations)):
        stations = np.sort(np.append(stations, astride))
        edge = interval_at(network.stations, stations)
    return _cut(network, edge, stations)


def _even_cuts(network: Network, step: Array) -> tuple[Array, Array]:
    """The edge and the first station of each part, if every edge is cut into equal parts."""
    length = np.diff(network.stations)
    counts = divisions(length, step)
    edge, rank = expand(counts)
    return edge, network.stations.take(edge) + rank * (length / counts).take(edge)


def _breaks_astride(network: Network, scale: float, taken: Array) -> Array:
    """Where a line passes between a dead end and the nearest loose end, clear of ``taken``."""
    tips = np.stack([network.leg_starts, run_ends(network.leg_starts)], axis=1)
    degrees = [
        np.bincount(network.edges[tips & own[:, None]], minlength=len(network.points))
        for own in network.present.T[[REFERENCE, CANDIDATE]]
    ]
    breaks = []
    for degree, other in zip(degrees, degrees[::-1]):
        odd = np.flatnonzero(degree % 2 > other % 2)
        dead = np.flatnonzero(degree[odd] == 1)
        tree = plane.point_tree(network.points[odd])
        nearest = tree.query(tree.data[dead], 2, distance_upper_bound=_STEP * scale)[1][:, 1]
        breaks.append(odd[np.stack([dead, nearest], axis=1)[nearest < len(odd)]])
    ends = network.points[np.concatenate(breaks)]
    if not len(ends):
        return np.empty(0)
    xy, middles = network.xy, plane.midpoints(ends)
    near = np.flatnonzero(segments_near(xy, middles, _STEP * scale / 2))
    feet = Finder(xy.take(near, axis=0)).within(middles, plane.lengths(ends) / 2)
    ends, line, edge = ends[feet.point], xy[near[feet.segment]], near[feet.segment]
    sides = plane.cross(plane.vectors(line)[:, None], ends - line[:, :1])
    across = plane.cross(plane.vectors(ends)[:, None], line - ends[:, :1])
    crossed = (sides.prod(axis=1) < 0) & (across.prod(axis=1) < 0)
    share = across[crossed, 0] / -np.diff(across[crossed])[:, 0]
    stations = np.sort(network.stations[edge[crossed]] + share * plane.lengths(line[crossed]))
    bounds = np.append(taken, network.stations[-1])
    return stations[standing_clear(bounds, stations, _CLEAR * scale)]


def _cut(network: Network, edge: Array, stations: Array) -> Pieces:
    """The pieces that start at these stations. All but an edge's first start at added points."""
    edges, inner = network.edges.take(edge, axis=0), np.flatnonzero(~run_starts(edge))
    added = network.locate(stations.take(inner), edge.take(inner))
    edges[inner, 0] = edges[inner - 1, 1] = len(network.points) + np.arange(len(added))
    points = np.concatenate([network.points, added])
    return Pieces(points, edges, edge, np.append(stations, network.stations[-1]))


def _near_unsettled(survey: Survey, points: Array, panel: Array) -> Array:
    """Mask of the points within a scale of an unsettled span."""
    unsettled = Targets(survey.middles, _loose(survey) & _eventful(survey))
    return unsettled.any_within(points, survey.scale + survey.spacings.take(panel) / 2)


def _loose(survey: Survey) -> Array:
    """Spans with no close partner, unless they are a whole leg and tiny."""
    small = _SMALL * survey.scale
    tiny = survey.leg_starts & run_ends(survey.leg_starts) & (np.diff(survey.stations) < small)
    return (~survey.mutual | (survey.gap > small)) & ~tiny


def _eventful(survey: Survey) -> Array:
    """Spans where a patch may begin: all but straight line with nothing in reach."""
    # Chord over length, so that a span that is curved in itself counts as a bend too.
    straightness = survey.lengths / np.diff(survey.stations)
    agreement = plane.dot(survey.directions, np.roll(survey.directions, 1, axis=0))
    bends = agreement * straightness * np.roll(straightness, 1) < _STRAIGHT
    ends = survey.leg_starts | run_ends(survey.leg_starts)
    on_obstacle = ~(survey.present[:, REFERENCE] | survey.present[:, CANDIDATE])
    return (survey.partner >= 0) | ends | bends | np.roll(bends, -1) | on_obstacle
