"""Joining new lines to the base where the other layer joins them to lines that both have."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, group_argmax
from ..geometry import plane
from ..geometry.graph import Graph, Spots
from .fabric import Fabric
from .landing import abreast, at_node, axes, gathered, straight_on, to_nodes
from .leeway import Leeway
from .pulling import pull
from .sides import Side

#: In grains: a line is followed so far from a junction, where it is clear which base line it is.
_PROBE = 0.4
#: In noises: how far a join slides to a node of the base, if the other layer has a like one there,
#: and if it has not.
_TO_ITS_NODE, _TO_ANY_NODE = 3.0, 1.5
#: In reaches: a partner that has strayed is still found so far away.
_STRAYED = 3


def anchor(
    base: Side, other: Fabric, new: Array, old: Array, flat: Array, leeway: Leeway
) -> tuple[Fabric, Array]:
    """The base with the ``new`` edges of the other layer, and each join's two ends ``(n, 2, 2)``.

    The ``old`` edges are those that the base has too. At the vertices that the mask ``flat``
    marks, a new line that only crosses is not joined.
    """
    added, graph = other.only(new), base.graph
    meets = added.degree() > 0
    crossing = np.flatnonzero(flat & (added.degree() == 2) & (other.degree() == 4))
    straight = (axes(lines, crossing).any(axis=1) for lines in (added, other.only(old)))
    meets[crossing] = ~np.logical_and(*straight)
    edge, end = np.nonzero(old[:, None] & meets[other.edges])
    vertices, row = np.unique(other.edges[edge, end], return_inverse=True)
    probes = _up_the_line(
        other.graph, other.graph.spots_on(edge, end), other.graph.spots_on(edge, 1 - end), leeway
    )
    which, spots = _landings(base, other, vertices, row, probes, axes(added, vertices), leeway)
    tips, at = _further_tips(base, other, vertices[row], probes, leeway)

    fabric, landed = base.fabric.cut(gathered(graph, spots, leeway.noise), leeway.noise / 4)
    onto = np.full(len(other.points), -1)
    onto[vertices[which]] = landed
    further = (onto[at] != tips) & (onto[at] >= 0)
    tips, at = tips[further], at[further]
    # A line that two tracks run into ends between them.
    between = np.unique(at[fabric.degree()[onto[at]] == 1])
    between = between[
        plane.norm(other.points[between] - fabric.points[onto[between]]) > leeway.noise
    ]
    pulled, after = np.setdiff1d(vertices[which], between), len(fabric.points)
    a = np.append(tips, onto[between])
    b = np.append(np.where(np.isin(at, between), after + at, onto[at]), after + between)

    fabric = Fabric.join([fabric, added])
    moves = fabric.points[
        np.column_stack([np.append(after + pulled, b), np.append(onto[pulled], a)])
    ]
    return pull(fabric.link(a, b), after + pulled, onto[pulled], leeway.grain), moves


def _up_the_line(graph: Graph, start: Spots, towards: Spots, leeway: Leeway) -> Spots:
    way = np.sign(towards.along - start.along)
    room = np.where(way > 0, graph.lengths[start.leg] - start.along, start.along)
    return Spots(start.leg, start.along + way * np.minimum(_PROBE * leeway.grain, room / 2))


def _landings(
    base: Side,
    other: Fabric,
    vertices: Array,
    row: Array,
    probes: Spots,
    axis: Array,
    leeway: Leeway,
) -> tuple[Array, Spots]:
    """Which vertices land on the base, and where. Each ``row`` is a vertex's probe."""
    graph, points = base.graph, other.points[vertices]

    def shared(_: Array, spots: Spots) -> Array:
        return ~base.has(base.alone, spots)

    there = other.graph.locate(probes), other.graph.headings(probes)
    gap, twins = abreast(*there, graph, leeway.reach, shared)
    row, twins, gap = row[gap < np.inf], twins.take(gap < np.inf), gap[gap < np.inf]
    radius = gap + _PROBE * leeway.grain + leeway.noise
    feet = graph.finder.within(points[row], radius)
    spots = graph.spots_at(feet)
    fits = spots.leg == twins.leg[feet.point]
    fits &= np.abs(spots.along - twins.along[feet.point]) < 2 * radius[feet.point]
    # With no such line, or only a distant one, the nearest place will do.
    nearest = graph.finder.nearest(points, _STRAYED * leeway.reach)
    point = np.append(row[feet.point[fits]], nearest.point)
    found = graph.spots_at(nearest)
    lacked = base.has(base.alone, found) & ~at_node(graph, found)
    astray = 2 * leeway.noise + leeway.grain * (lacked & (nearest.distance > leeway.noise))
    spots = spots.take(fits).plus(found)
    cost = np.append(feet.distance[fits], nearest.distance + astray)

    best = group_argmax(point, -cost)
    which = point[best]
    spots = straight_on(graph, spots.take(best), points[which], axis[which])
    arms = np.bincount(row, minlength=len(vertices))[which]
    return which, to_nodes(
        graph, spots, leeway.noise * np.where(arms == 2, _TO_ANY_NODE, _TO_ITS_NODE)
    )


def _further_tips(
    base: Side, other: Fabric, vertex: Array, probes: Spots, leeway: Leeway
) -> tuple[Array, Array]:
    """The base's dead ends whose partner goes on to a new line, and the vertex where it does."""
    graph, tips = base.graph, np.flatnonzero(base.fabric.degree() == 1)
    ends = base.fabric.spots_of(tips)
    ours = _up_the_line(graph, ends, Spots(ends.leg, graph.lengths[ends.leg] / 2), leeway)
    gap, twins = abreast(graph.locate(ours), graph.headings(ours), other.graph, leeway.grain)
    gap[base.has(base.alone, ours)] = np.inf
    near = plane.point_tree(base.fabric.points[tips]).sparse_distance_matrix(
        plane.point_tree(other.points[vertex]), 1.5 * leeway.grain, output_type="ndarray"
    )
    tip, arm = near["i"], near["j"]
    fits = (twins.leg[tip] == probes.leg[arm]) & (near["v"] < gap[tip] + leeway.doubtful)
    fits &= np.isfinite(gap[tip]) & (np.abs(twins.along[tip] - probes.along[arm]) < leeway.doubtful)
    best = np.flatnonzero(fits)[group_argmax(tip[fits], -near["v"][fits])]
    return tips[tip[best]], vertex[arm[best]]
