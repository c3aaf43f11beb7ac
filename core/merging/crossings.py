"""Where an added line crosses the base: a bridge, a junction, or not to be known."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import plane
from ..geometry.near_points import Targets
from ..geometry.proximity import near_pairs
from ..routing.heights import on_one_level
from ..routing.near_misses import NearMisses
from .fabric import ADDED, BASE, SAME, Fabric
from .leeway import Leeway
from .loose_ends import far_round
from .sides import Side

#: If the other layer joins this share of the base's crossings, the base just lacks their vertices.
NO_BRIDGES = 0.9
#: In grains: the reach of an interchange.
_INTERCHANGE = 8


def crossings_of(fabric: Fabric) -> NearMisses:
    """The places where an added line, ``near``, crosses a base line on its level, ``far``."""
    xy, found = fabric.xy, [(np.empty(0, np.intp), np.empty(0), np.empty(0, np.intp), np.empty(0))]
    for a, b in near_pairs(xy, fabric.origin == ADDED, SAME):
        apart = (fabric.edges[a, :, None] != fabric.edges[b, None]).all(axis=(1, 2))
        a, b = (own[apart & (fabric.origin[b] == BASE)] for own in (a, b))
        ours, theirs, step = plane.vectors(xy[a]), plane.vectors(xy[b]), xy[b, 0] - xy[a, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            s, t = (plane.cross(step, way) / plane.cross(ours, theirs) for way in (theirs, ours))
        cross = (np.abs(s - 0.5) <= 0.5 + 1e-9) & (np.abs(t - 0.5) <= 0.5 + 1e-9)
        found.append((a[cross], s[cross].clip(0, 1), b[cross], t[cross].clip(0, 1)))
    a, s, b, t = map(np.concatenate, zip(*found))
    graph = fabric.graph
    misses = NearMisses(graph.spots_on(a, s), graph.spots_on(b, t), np.zeros(len(a)))
    # One at a vertex is found on each of its edges.
    again = plane.point_tree(graph.locate(misses.near)).query_pairs(SAME, output_type="ndarray")
    level = on_one_level(fabric.z_at(misses.near), fabric.z_at(misses.far))
    return misses.take(level & (np.bincount(again[:, 1], minlength=len(a)) == 0))


def settle_crossings(
    fabric: Fabric, base: Side, other: Side, joins: Array, everywhere: bool, leeway: Leeway
) -> Fabric:
    """Join the crossings that belong to a join, at one of the points ``joins``; or all of them.

    A street that meets the other layer's centre line crosses a carriageway on its way there.
    """
    misses = crossings_of(fabric)
    if not everywhere:
        points = fabric.graph.locate(misses.near)
        meant = plane.point_tree(joins).query(points)[0] < leeway.grain
        misses = misses.take(meant & ~_bridged(fabric, misses, other, leeway))
        misses = misses.take(~base.lacked(fabric, misses.far, leeway))
    fabric, vertices = fabric.cut(misses.near.plus(misses.far))
    return fabric.weld(*vertices.reshape(2, -1))


def open_crossings(fabric: Fabric, other: Side, leeway: Leeway) -> NearMisses:
    """Those of which the other layer says nothing, and that would change a route."""
    misses = crossings_of(fabric)
    misses = misses.take(~_bridged(fabric, misses, other, leeway))
    return misses.take(far_round(fabric.graph, misses))


def _bridged(fabric: Fabric, misses: NearMisses, other: Side, leeway: Leeway) -> Array:
    """Mask of the crossings that the other layer has too, with no join."""
    graph = fabric.graph
    sine = np.abs(plane.cross(graph.headings(misses.near), graph.headings(misses.far)))
    apart = plane.point_tree(other.crossings).query(graph.locate(misses.near))[0]
    return apart * np.maximum(sine, 0.2) < leeway.doubtful


def flattened(points: Array, base: Side, other: Side, leeway: Leeway) -> Array:
    """Mask of the points on a leg of the base, near a bridge that the other layer joins.

    There, its having a vertex on a crossing is no proof of a junction.
    """
    junctions = other.graph.node_xy[other.graph.degree > 3]
    joined, apart = (
        plane.point_tree(places).query(base.crossings)[0] for places in (junctions, other.crossings)
    )
    bridges = base.crossings[(joined < leeway.long_link) & (apart > leeway.long_link)]
    if len(bridges) >= NO_BRIDGES * len(base.crossings):
        bridges = bridges[:0]
    reach, graph = _INTERCHANGE * leeway.grain, base.graph
    near = Targets(bridges, np.ones(len(bridges), bool)).any_within(points, reach)
    asked, found = np.flatnonzero(near), np.zeros(len(points), bool)
    feet = graph.finder.nearest(points[asked], leeway.long_link)
    legs = graph.edge_leg[graph.finder.within(bridges, 2 * SAME).segment]
    found[asked[feet.point]] = np.isin(graph.edge_leg[feet.segment], legs)
    return found
