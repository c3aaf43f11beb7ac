"""Joins that the other layer cannot show: to a line that it lacks, or where it is loosely drawn."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, components, group_argmax, sum_by
from ..geometry import plane
from ..geometry.finder import approaches
from ..geometry.graph import Graph, Spots
from ..geometry.shortest_routes import short_routes
from ..routing.heights import on_one_level
from ..routing.near_misses import LEAST_DETOUR, NearMisses
from .fabric import ADDED, BASE, Fabric
from .landing import axes, gathered, straight_on, to_nodes
from .leeway import Leeway
from .pulling import pull
from .sides import Side

#: A layer is loosely drawn if this share of its dead ends all but touch a line.
_LOOSE = 0.15
#: In grains: how far its ends are then joined, given a few such ends, and given at least so many.
_SLIP, _SLIPS, _MANY = 0.12, 0.3, 5
#: An end that has joined one line may still miss another.
_ROUNDS = 3
#: The cosine of the least turn that makes a corner.
_CORNER = 0.5


def misses_from(fabric: Fabric, vertices: Array, reach: float) -> tuple[Array, NearMisses]:
    """The lines on its level that each vertex comes near without joining; and whose each gap is."""
    graph = fabric.graph
    feet = graph.finder.within(fabric.points[vertices], reach)
    feet = approaches(feet, graph.edges, graph.vertex_degree)
    vertex = vertices[feet.point]
    misses = NearMisses(fabric.spots_of(vertex), graph.spots_at(feet), feet.distance)
    apart = (graph.edges[feet.segment] != vertex[:, None]).all(axis=1)
    apart &= on_one_level(fabric.z[vertex], fabric.z_at(misses.far))
    apart[apart] = far_round(graph, misses.take(apart))
    return vertex[apart], misses.take(apart)


def far_round(graph: Graph, misses: NearMisses) -> Array:
    """Mask of the gaps that have no short way round."""
    least = misses.width + LEAST_DETOUR
    return short_routes(graph, misses.near, misses.far, least.max(initial=0)) > least


def looseness(other: Side, leeway: Leeway) -> float:
    """How far the other layer's ends stop short of their joins; 0 if they do not."""
    tips = np.flatnonzero(other.fabric.degree() == 1)
    short = len(np.unique(misses_from(other.fabric, tips, leeway.grain / 5)[0]))
    if short <= _LOOSE * len(tips):
        return 0.0
    return leeway.grain * (_SLIPS if short >= _MANY else _SLIP)


def join_loose_ends(fabric: Fabric, base: Side, loose: float, leeway: Leeway) -> Fabric:
    """Join added lines' dead ends to the lines that they touch, and the base's to added ones."""
    for turn in range(_ROUNDS):
        tips = np.flatnonzero((fabric.degree() == 1) & (fabric.degree(ADDED) == 1))
        tips = tips if turn else np.append(tips, _corners(fabric, base, leeway))
        tip, misses = _meant(fabric, tips, base, loose, leeway)
        # Another loose end may move yet, so it is joined last.
        to_tip = fabric.graph.is_dead_end(to_nodes(fabric.graph, misses.far, leeway.touch))
        to_tip &= fabric.origin_at(misses.far) == ADDED
        if turn == 1:
            fabric = _join_tips(fabric, tip[to_tip], misses.far.take(to_tip), leeway)
            continue
        tip, misses = tip[~to_tip], misses.take(~to_tip)
        best = group_argmax(tip, -misses.width)
        tip, graph = tip[best], fabric.graph
        spots = straight_on(graph, misses.far.take(best), fabric.points[tip], axes(fabric, tip))
        spots = gathered(graph, to_nodes(graph, spots, leeway.touch), 1.5 * leeway.noise)
        fabric, onto = fabric.cut(spots, leeway.noise / 4)
        fabric = pull(fabric, tip, onto, leeway.grain)
    return _join_base_tips(fabric, base, loose, leeway)


def _corners(fabric: Fabric, base: Side, leeway: Leeway) -> Array:
    """The vertices at which an added line turns sharply on a base line. Two of its streets end."""
    vertices = np.flatnonzero((fabric.degree() == 2) & (fabric.degree(ADDED) == 2))
    vertices = vertices[base.graph.finder.nearest(fabric.points[vertices], leeway.noise).point]
    graph, spots = fabric.graph, fabric.spots_of(vertices)
    behind, ahead = (
        graph.further(spots, way * leeway.doubtful) - fabric.points[vertices] for way in (-1, 1)
    )
    return vertices[-plane.dot(plane.unit(behind), plane.unit(ahead)) < _CORNER]


def _meant(
    fabric: Fabric, tips: Array, base: Side, loose: float, leeway: Leeway
) -> tuple[Array, NearMisses]:
    """The gaps between an added line and another that are narrow enough to be meant as joins."""
    tip, misses = misses_from(fabric, tips, max(loose, leeway.touch))
    sides = misses.near, misses.far
    unknown = np.logical_or(*(base.lacked(fabric, side, leeway) for side in sides))
    fits = misses.width <= np.where(unknown, max(loose, leeway.touch), loose)
    fits &= np.logical_or(*(fabric.origin_at(side) == ADDED for side in sides))
    return tip[fits], misses.take(fits)


def _join_tips(fabric: Fabric, tip: Array, far: Spots, leeway: Leeway) -> Fabric:
    """Ends that all but touch each other meet at their mean."""
    graph = fabric.graph
    facing = fabric.cut(to_nodes(graph, far, leeway.touch))[1]
    tips, pairs = np.unique(np.append(tip, facing), return_inverse=True)
    group = components(pairs[: len(tip)], pairs[len(tip) :], len(tips))
    means = np.column_stack([sum_by(group, axis, 0) for axis in fabric.points[tips].T])
    fabric, onto = fabric.with_points(means / np.bincount(group)[:, None])
    return pull(fabric, tips, onto[group], leeway.grain)


def _join_base_tips(fabric: Fabric, base: Side, loose: float, leeway: Leeway) -> Fabric:
    """The base cannot move, so an added line bends to its dead end, or else a link is drawn."""
    tips = np.flatnonzero((fabric.degree() == 1) & (fabric.degree(BASE) == 1))
    tips = fabric.near_added(tips, max(loose, leeway.touch))
    tip, misses = _meant(fabric, tips, base, loose, leeway)
    best = group_argmax(tip, -misses.width)
    tip, far = tip[best], to_nodes(fabric.graph, misses.far.take(best), 1.5 * leeway.noise)
    fabric, onto = fabric.cut(far, leeway.noise)
    bends = plane.norm(fabric.points[tip] - fabric.points[onto]) <= 2 * leeway.noise
    bends &= (fabric.degree(BASE)[onto] == 0) & (np.bincount(onto, minlength=1)[onto] == 1)
    return pull(fabric.link(tip[~bends], onto[~bends]), onto[bends], tip[bends], leeway.grain)
