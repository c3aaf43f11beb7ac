"""Closing the base's breaks."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import Progress
from ..geometry import plane
from ..geometry.graph import Spots
from ..routing.breaks import closed_gaps
from ..routing.heights import on_one_level
from ..routing.near_misses import NearMisses, near_misses_about
from ..routing.topo import MATCH_WITHIN
from .crossings import NO_BRIDGES, flattened
from .fabric import Fabric
from .landing import straight_on, to_nodes
from .leeway import Leeway
from .sides import Side

#: In metres: the widest break, as by default in ``connectivity``.
WIDEST = 30.0


def breaks_of(
    fabric: Fabric, base: Side, other: Side, area: Any, leeway: Leeway, progress: Progress
) -> tuple[NearMisses, NearMisses]:
    """The gaps that only the other layer closes: those to repair, and those to doubt.

    Where the base's lines cross, it may know of a bridge that the other layer does not. So such
    a place is in doubt, unless the base has next to no other crossings, and so no bridges.
    """
    graph = fabric.graph
    misses = closed_gaps(graph, other.graph, MATCH_WITHIN, WIDEST, area, progress)
    if area is not None:
        misses = misses.take(shapely.intersects_xy(area, *misses.middles(graph).T))
    misses = misses.take(on_one_level(fabric.z_at(misses.near), fabric.z_at(misses.far)))
    apart, crossing = plane.point_tree(base.crossings).query(misses.middles(graph))
    crosses = (apart < leeway.grain) & ~misses.at_loose_end(graph)
    crossings = base.crossings[np.unique(crossing[crosses])]
    exact = near_misses_about(graph, crossings, 2 * graph.same)
    exact = exact.take(on_one_level(fabric.z_at(exact.near), fabric.z_at(exact.far)))
    crosses |= flattened(misses.middles(graph), base, other, leeway) & ~misses.at_loose_end(graph)
    if len(crossings) < NO_BRIDGES * len(base.crossings):
        return misses.take(~crosses), exact
    return misses.take(~crosses).plus(exact), exact.take(slice(0))


def repair(fabric: Fabric, breaks: NearMisses, leeway: Leeway) -> tuple[Fabric, Array]:
    """With a link across each break, or a vertex at a crossing; and their ends ``(n, 2, 2)``."""
    graph = fabric.graph
    turn = graph.is_dead_end(breaks.far) & ~graph.is_dead_end(breaks.near)
    near, far = (_either(turn, *x) for x in ((breaks.far, breaks.near), (breaks.near, breaks.far)))
    # A dead end goes on the way it was heading, to a junction if one is there.
    axis = graph.headings(near) * graph.is_dead_end(near)[:, None]
    aimed = to_nodes(graph, straight_on(graph, far, graph.locate(near), axis), leeway.noise)
    fabric, vertices = fabric.cut(near.plus(_either(breaks.width > 0, aimed, far)))
    vertices = vertices.reshape(2, -1)
    return fabric.link(*vertices), fabric.points[vertices.T]


def _either(first: Array, a: Spots, b: Spots) -> Spots:
    return Spots(np.where(first, a.leg, b.leg), np.where(first, a.along, b.along))
