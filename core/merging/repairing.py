"""Closing the base's breaks."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import Progress
from ..geometry.graph import Spots
from ..routing.breaks import closed_gaps
from ..routing.heights import on_one_level
from ..routing.near_misses import NearMisses
from ..routing.topo import MATCH_WITHIN
from .fabric import Fabric
from .landing import straight_on, to_nodes
from .leeway import Leeway
from .sides import Side

#: In metres: the widest break, as by default in ``connectivity``.
WIDEST = 30.0


def breaks_of(fabric: Fabric, other: Side, area: Any, progress: Progress) -> NearMisses:
    misses = closed_gaps(fabric.graph, other.graph, MATCH_WITHIN, WIDEST, area, progress)
    return misses.take(on_one_level(fabric.z_at(misses.near), fabric.z_at(misses.far)))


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
