"""Added lines that keep to the base, between two places which it already joins as directly."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand, sum_by
from ..changes.detours import DETOUR
from ..geometry.graph import Graph, Spots
from ..geometry.shortest_routes import short_routes
from .fabric import BASE, Fabric
from .leeway import Leeway

#: In grains: a longer line is no scrap of a junction.
_LONGEST = 4
#: Of the line that the layers draw in different ways, the account takes up to this share for new.
_MISJUDGED = 0.1


def without_slivers(fabric: Fabric, base: Graph, leeway: Leeway) -> Fabric:
    """Short ones that lie on the base go.

    So do those beside it, if there are no more of them than the account would misjudge.
    """
    graph = fabric.graph
    leg = np.flatnonzero(sum_by(graph.edge_leg, fabric.origin[graph.given] == BASE, 0) == 0)
    # One that is clear of the base in the middle needs no closer look.
    middles = graph.locate(Spots(leg, graph.lengths[leg] / 2))
    leg = leg[np.isfinite(base.finder.roughly(middles, leeway.grain))]
    furthest, route = _against(base, graph, leg, leeway)
    length, dead_end = graph.lengths[leg], (graph.degree[graph.ends[leg]] == 1).any(axis=1)
    direct = length + 2 * leeway.noise
    gone = (furthest <= leeway.noise) & (route <= direct) & (length < _LONGEST * leeway.grain)
    beside = route <= (direct if leeway.alike else DETOUR * length + leeway.long_link)
    beside &= ~dead_end | (route > length / 2)
    if length[beside].sum() <= _MISJUDGED * leeway.drawn_apart:
        gone |= beside

    # One that is all that joins some other added line to the base must stay.
    sliver = np.zeros(len(fabric.edges), bool)
    sliver[graph.given] = np.isin(graph.edge_leg, leg[gone])
    needed = (fabric.only(~sliver).degree() > 0) & (fabric.degree(BASE) == 0)
    kept = graph.edge_leg[needed[fabric.edges[graph.given]].any(axis=1)]
    sliver[graph.given] &= ~np.isin(graph.edge_leg, kept)
    return fabric.only(~sliver) if sliver.any() else fabric


def _against(base: Graph, graph: Graph, leg: Array, leeway: Leeway) -> tuple[Array, Array]:
    """How far each leg gets from the base, and the base's route between its ends.

    Both are infinite for a leg that gets further than a grain.
    """
    steps = graph.steps(leeway.step)[leg]
    row, rank = expand(steps + 1)
    dots = graph.locate(Spots(leg[row], rank / steps[row] * graph.lengths[leg[row]]))
    feet = base.finder.nearest(dots, leeway.grain)
    gap, route = np.full(len(row), np.inf), np.full(len(leg), np.inf)
    gap[feet.point] = feet.distance
    furthest = np.maximum.reduceat(gap, np.flatnonzero(rank == 0))
    near, row, rank = np.isfinite(furthest), row[feet.point], rank[feet.point]
    start, end = (base.spots_at(feet.take(near[row] & (rank == x))) for x in (0, steps[row]))
    longest = DETOUR * graph.lengths[leg[near]].max(initial=0) + leeway.long_link
    route[near] = short_routes(base, start, end, longest)
    return furthest, route
