"""Finding the spot on a line that another runs beside, or should land on."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import Array, group_argmax, run_starts, sum_by
from ..geometry import plane
from ..geometry.graph import ROUNDING, Graph, Spots
from ..routing.snapping import SAME_WAY
from .fabric import Fabric

#: A line is carried straight on to one that it meets at over 30°. A flatter one would slide far.
_STEEP = 0.5
#: Edges at a vertex share an axis if they are within about 20° of it.
_ONE_AXIS = 0.75


def abreast(
    points: Array,
    headings: Array,
    graph: Graph,
    reach: float,
    allowed: Callable[[Array, Spots], Array] | None = None,
) -> tuple[Array, Spots]:
    """The distance to the nearest line that passes each point its way, and the spot there.

    A line that ends before the point does not pass it. With none in reach, the distance is
    infinite. ``allowed`` takes pairs of a point's index and a spot, and gives a mask.
    """
    feet = graph.finder.within(points, reach)
    spots, way = graph.spots_at(feet), plane.unit(plane.vectors(graph.xy[feet.segment]))
    fits = np.abs(plane.dot(way, headings[feet.point])) >= SAME_WAY
    to_end = np.minimum(spots.along, graph.lengths[spots.leg] - spots.along)
    ahead = plane.along(graph.xy[feet.segment], feet.share) - points[feet.point]
    passes = np.abs(plane.dot(ahead, way)) < _STEEP * feet.distance
    fits &= passes & (to_end > ROUNDING) | (feet.distance < ROUNDING)
    if allowed:
        fits &= allowed(feet.point, spots)
    best = np.flatnonzero(fits)[group_argmax(feet.point[fits], -feet.distance[fits])]
    gap, along = np.full(len(points), np.inf), np.zeros(len(points))
    point, leg = feet.point[best], np.zeros(len(points), np.intp)
    gap[point], leg[point], along[point] = feet.distance[best], spots.leg[best], spots.along[best]
    return gap, Spots(leg, along)


def axes(fabric: Fabric, vertices: Array) -> Array:
    """The unit vector along which each vertex's edges run, or zero if they have no one axis."""
    way = plane.as_complex(plane.unit(plane.vectors(fabric.xy))).repeat(2) ** 2
    ends, count = fabric.edges.ravel(), len(fabric.points)
    total = (sum_by(ends, way.real, count) + 1j * sum_by(ends, way.imag, count))[vertices]
    one = np.abs(total) > _ONE_AXIS * fabric.degree()[vertices]
    return plane.as_points(np.exp(0.5j * np.angle(total)) * one)


def straight_on(graph: Graph, spots: Spots, points: Array, axis: Array) -> Spots:
    """The spots slid along their legs to where each point's axis meets the leg."""
    sine = plane.cross(graph.headings(spots), axis)
    steep = (np.abs(sine) > _STEEP) & ~at_node(graph, spots)
    slide = plane.cross(points - graph.locate(spots), axis) / np.where(steep, sine, np.inf)
    return Spots(spots.leg, np.clip(spots.along + slide, 0, graph.lengths[spots.leg]))


def at_node(graph: Graph, spots: Spots) -> Array:
    return np.minimum(spots.along, graph.lengths[spots.leg] - spots.along) < ROUNDING


def to_nodes(graph: Graph, spots: Spots, within: Array | float) -> Spots:
    """The spots moved to the nearer end of their leg, if that is so near."""
    length = graph.lengths[spots.leg]
    end = length * (spots.along > length / 2)
    return Spots(spots.leg, np.where(np.abs(end - spots.along) <= within, end, spots.along))


def gathered(graph: Graph, spots: Spots, within: float) -> Spots:
    """Spots that are so close on a leg become one, so that streets cross cleanly."""
    order = np.lexsort((spots.along, spots.leg))
    along, fixed = spots.along[order], at_node(graph, spots)[order]
    starts = run_starts(spots.leg[order]) | (np.diff(along, prepend=0) > within)
    group = np.cumsum(starts | fixed | np.roll(fixed, 1)) - 1
    mean = (sum_by(group, along, 0) / np.bincount(group))[group]
    result = np.empty(len(order))
    result[order] = np.where(np.abs(mean - along) <= within, mean, along)
    return Spots(spots.leg, result)
