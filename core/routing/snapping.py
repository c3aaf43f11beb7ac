"""Finding, for spots on one graph, the corresponding spots on another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, group_argmax
from ..errors import Progress, silent
from ..geometry import plane
from ..geometry.graph import Graph, Spots
from .reach import feet_within
from .vertices import GraphZ

#: A line at right angles counts as this many metres further away than one that runs the same way.
#: That keeps a spot on a bridge off the road beneath, though the layers are a little apart.
ACROSS = 4.0
#: Lines that differ by more than 45° are not the same line.
SAME_WAY = float(np.cos(np.radians(45)))
#: A line that is this much further than the nearest cannot win, so a wide search stops there.
_OUT_OF_THE_RACE = 4 * ACROSS
#: A metre of height counts as so little distance that it decides only between equally near lines.
_FOR_A_METRE_UP = 1e-6
_SPOTS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Snapped:
    """A row for each spot that found a place."""

    which: Array  #: its index among the spots asked for
    spots: Spots
    distance: Array
    lead: Array  #: how much further away the next leg is; infinite if none is near


def snap(
    graph: Graph,
    spots: Spots,
    onto: Graph,
    reach: float,
    across: Array | float = ACROSS,
    same_way: bool = False,
    progress: Progress = silent,
) -> Snapped:
    """Move spots to the nearest line within reach, with a handicap for one that runs ``across``.

    With ``same_way``, only lines within 45° of the spot's own count.
    """
    handicap = np.broadcast_to(across, len(spots))
    parts = []
    for batch in np.array_split(np.arange(len(spots)), len(spots) // _SPOTS_AT_ONCE + 1):
        progress(batch[0] / len(spots) if len(batch) else 0)
        which, *rest = _snap(graph, spots.take(batch), onto, reach, handicap[batch], same_way)
        parts.append((batch[which], *rest))
    which, leg, along, distance, lead = map(np.concatenate, zip(*parts))
    return Snapped(which, Spots(leg, along), distance, lead)


def _snap(
    graph: Graph, spots: Spots, onto: Graph, reach: float, handicap: Array, same_way: bool
) -> tuple[Array, ...]:
    edges, share = graph.edges_under(spots)
    points, own_direction = plane.along(edges, share), plane.unit(plane.vectors(edges))
    radius: Array | float = reach
    if reach > _OUT_OF_THE_RACE:
        radius = np.minimum(reach, onto.finder.roughly(points) + _OUT_OF_THE_RACE)
    feet = feet_within(onto.finder, points, radius)
    direction = plane.unit(plane.vectors(onto.xy[feet.segment]))
    alike = np.abs(plane.dot(direction, own_direction[feet.point]))
    if same_way:
        feet, alike = feet.take(alike >= SAME_WAY), alike[alike >= SAME_WAY]

    # A spot that lies on a line stays there: its heading only decides between lines that cross.
    on_a_line = np.bincount(feet.point, feet.distance <= onto.same, len(spots)) > 0
    cost = feet.distance + np.where(on_a_line, onto.same, handicap)[feet.point] * (1 - alike)
    if isinstance(graph, GraphZ) and isinstance(onto, GraphZ):
        rise = onto.leg_z[onto.edge_leg[feet.segment]] - graph.leg_z[spots.leg[feet.point]]
        cost += _FOR_A_METRE_UP * np.abs(rise)
    best = group_argmax(feet.point, -cost)
    which, found = feet.point[best], onto.spots_at(feet.take(best))

    chosen = np.full(len(spots), -1)
    chosen[which] = found.leg
    rivals = np.flatnonzero(onto.edge_leg[feet.segment] != chosen[feet.point])
    rivals = rivals[group_argmax(feet.point[rivals], -cost[rivals])]
    second = np.full(len(spots), np.inf)
    second[feet.point[rivals]] = cost[rivals]
    return which, found.leg, found.along, feet.distance[best], second[which] - cost[best]
