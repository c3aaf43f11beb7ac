"""Added lines that end up on a base line, between two places which that line already joins."""

from __future__ import annotations

import numpy as np

from ..arrays import expand, sum_by
from ..geometry.graph import Spots
from ..geometry.shortest_routes import short_routes
from .fabric import BASE, Fabric
from .leeway import Leeway

#: In grains: a longer line is no scrap of a junction.
_LONGEST = 4


def without_slivers(fabric: Fabric, leeway: Leeway) -> Fabric:
    base, graph = fabric.only(fabric.origin == BASE), fabric.graph
    on_base = sum_by(graph.edge_leg, fabric.origin[graph.given] == BASE, 0) > 0
    leg = np.flatnonzero(~on_base & (graph.lengths < _LONGEST * leeway.grain))
    steps = graph.steps(leeway.step)[leg]
    row, rank = expand(steps + 1)
    dots = graph.locate(Spots(leg[row], rank / steps[row] * graph.lengths[leg[row]]))
    feet = base.graph.finder.nearest(dots, leeway.noise)
    near = np.bincount(row[feet.point], minlength=len(leg)) == steps + 1
    spots, rank, leg = base.graph.spots_at(feet), rank[feet.point], leg[near]
    own = near[row[feet.point]]
    start, end = (spots.take(own & (rank == x)) for x in (0, steps[row[feet.point]]))
    longest = graph.lengths[leg] + 2 * leeway.noise
    leg = leg[short_routes(base.graph, start, end, longest.max(initial=0)) <= longest]

    # One that is all that joins some other added line to the base must stay.
    sliver = np.zeros(len(fabric.edges), bool)
    sliver[graph.given] = np.isin(graph.edge_leg, leg)
    needed = (fabric.only(~sliver).degree() > 0) & (base.degree() == 0)
    kept = graph.edge_leg[needed[fabric.edges[graph.given]].any(axis=1)]
    sliver[graph.given] &= ~np.isin(graph.edge_leg, kept)
    return fabric.only(~sliver)
