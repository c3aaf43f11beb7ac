"""Near misses: places where two lines of one layer come close and do not join."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Columns, group_argmax
from ..errors import Progress
from ..geometry import plane
from ..geometry.finder import approaches
from ..geometry.graph import Graph, Spots
from ..geometry.shortest_routes import short_routes
from .reach import feet_within

#: A way round that adds less than this many metres is the shape of a junction, not a break.
LEAST_DETOUR = 20.0
#: Lines that pass each other part slowly, so their junction easily lies tens of metres further on.
_LEAST_DETOUR_IN_PASSING = 60.0
#: Where neither line ends, a longer link between them is a street of its own.
_LONGEST_LINK = 15.0


@dataclass(frozen=True)
class NearMisses(Columns):
    near: Spots
    far: Spots
    width: Array

    def at_loose_end(self, graph: Graph) -> Array:
        return graph.is_dead_end(self.near) | graph.is_dead_end(self.far)

    def in_passing(self, graph: Graph) -> Array:
        """Mask of the gaps between lines that neither end nor cross there."""
        return (self.width > 0) & ~self.at_loose_end(graph)

    def middles(self, graph: Graph) -> Array:
        return (graph.locate(self.near) + graph.locate(self.far)) / 2


def near_misses_about(graph: Graph, points: Array, widest: float) -> NearMisses:
    """From the line nearest to each point, to each other line that passes within ``widest``."""
    feet = approaches(feet_within(graph.finder, points, widest), graph.edges, graph.vertex_degree)
    best = group_argmax(feet.point, -feet.distance)
    nearest = best[np.searchsorted(feet.point[best], feet.point)]
    rest = np.flatnonzero(nearest != np.arange(len(nearest)))
    near, far = graph.spots_at(feet.take(nearest[rest])), graph.spots_at(feet.take(rest))
    width = plane.norm(graph.locate(near) - graph.locate(far))
    return NearMisses(near, far, np.where(width > 2 * graph.same, width, 0)).take(width <= widest)


def suspects(graph: Graph, other: Graph, widest: float, progress: Progress) -> NearMisses:
    """The gaps that the other graph might close: at loose ends, crossings, and its junctions.

    A node or crossing that both graphs have, exactly alike, needs no look.
    """
    tips = graph.node_xy[(graph.degree == 1) & ~_has_twin(graph, other)]
    junctions = other.node_xy[(other.degree > 2) & ~_has_twin(other, graph)]
    apart = plane.point_tree(other.crossings).query(graph.crossings)[0]
    misses = (
        near_misses_about(graph, tips, widest)
        .plus(near_misses_about(graph, graph.crossings[apart > graph.same], 2 * graph.same))
        .plus(near_misses_about(graph, junctions, min(widest, _LONGEST_LINK)))
    )
    least = misses.width + np.where(
        misses.in_passing(graph), _LEAST_DETOUR_IN_PASSING, LEAST_DETOUR
    )
    way_round = short_routes(graph, misses.near, misses.far, least.max(initial=0), progress)
    return misses.take(way_round > least)


def _has_twin(graph: Graph, other: Graph) -> Array:
    _, twin = other.node_tree.query(graph.node_xy, distance_upper_bound=graph.same)
    return np.append(other.degree, 0)[twin] == graph.degree
