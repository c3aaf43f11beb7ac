"""What a review asks for. Rows are known by their place, so the layers may have been either way."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, group_argmax, run_ends, run_starts, sum_by
from ..geometry import plane
from ..geometry.finder import Finder
from ..geometry.segments import as_segments
from ..routing.near_misses import NearMisses, near_misses_about
from .fabric import Fabric
from .leeway import Leeway
from .loose_ends import far_round
from .novelty import Judged
from .repairing import WIDEST
from .sides import Side

#: These changes are of lines that both layers have, so there is nothing to add.
IN_BOTH = ("moved", "doubled")
#: In metres: a row is this near to what it was made from, after any change of CRS or format.
_SAME_PLACE = 1.0


def marked_dots(rows: Array, dots: Judged, other: Side, leeway: Leeway) -> tuple[Array, Array]:
    """Pairs of a row that is a line, and a dot of the other layer that lies on it."""
    lines = as_segments(np.where(shapely.get_dimensions(rows) == 1, rows, np.array(None)))
    edge, share = other.graph.on_given(dots.spots)
    given = other.given[other.fabric.edges[edge]]
    points = plane.along(given, share)
    feet = Finder(lines.xy).nearest(points, _SAME_PLACE)
    ways = (plane.unit(plane.vectors(xy)) for xy in (given[feet.point], lines.xy[feet.segment]))
    on_base = dots.held & (dots.gap <= leeway.noise)
    feet = feet.take((np.abs(plane.dot(*ways)) > 0.99) & ~on_base[feet.point])
    return lines.ids[feet.segment], feet.point


def chosen(dots: Judged, new: Array, marked: Array, other: Side, leeway: Leeway) -> Array:
    """Mask of the new dots whose stretch is marked, for half its length or for a grain.

    Also of a stretch that no review lists as absent, if a marked one can join nothing else.
    """
    starts, opens = run_starts(dots.spots.leg, new), run_starts(dots.spots.leg)
    stretch, alone = np.cumsum(starts) - 1, other.has(other.alone, dots.spots)
    listed, part, lone = (sum_by(stretch, dots.length * x, 0) for x in (dots.new, marked, alone))
    wanted = new & (part > np.minimum(listed / 2, leeway.grain))[stretch]

    tips = np.column_stack([np.flatnonzero(opens), np.flatnonzero(run_ends(opens))]).ravel()
    node = other.graph.ends.ravel()
    adrift = (sum_by(node, wanted[tips], 0) > 0) & (sum_by(node, ~new[tips], 0) == 0)
    needed = stretch[tips[adrift[node]]]
    return wanted | new & np.isin(stretch, needed[lone[needed] == 0])


def marked_breaks(rows: Array, fabric: Fabric) -> tuple[Array, NearMisses]:
    """The rows that are points in a gap of the base, and those gaps."""
    row = np.flatnonzero(shapely.get_dimensions(rows) == 0)
    points, graph = shapely.get_coordinates(shapely.centroid(rows[row])), fabric.graph
    misses = near_misses_about(graph, points, WIDEST + _SAME_PLACE)
    misses = misses.take(far_round(graph, misses))
    gaps = np.stack([graph.locate(misses.near), graph.locate(misses.far)], axis=1)
    feet = Finder(gaps).within(points, _SAME_PLACE)
    off_centre = plane.norm(plane.midpoints(gaps[feet.segment]) - points[feet.point])
    best = group_argmax(feet.point, -off_centre)
    return row[feet.point[best]], misses.take(np.unique(feet.segment[best]))
