"""Giving the base's lines their new vertices, and the added lines their Z and M.

Vertices are ``(n, k)``: x and y, and then any further columns, which are interpolated.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches, group_argmax, run_ends, run_starts
from ..geometry import plane
from ..geometry.finder import Finder
from .additions import Additions, Joins
from .fabric import SAME

#: In metres. Another CRS bends a segment by a centimetre, or by a few near the poles.
_BENT = 0.1
#: So many joins give a height to a line that has none.
_NEIGHBOURS = 4


@dataclass(frozen=True)
class Noded:
    """Base lines with a vertex at each join."""

    vertices: Array
    part: Array  #: (n,) the number of each one's line
    is_join: Array  #: (n,)
    places: Array  #: (j, k) the vertex for each row of the joins

    @property
    def cuts(self) -> Array:
        """Mask of the joins that have some of their line on each side."""
        starts = run_starts(self.part)
        moves = run_starts(*self.vertices[:, :2].T) & ~starts
        steps = np.cumsum(moves)
        place = steps + np.cumsum(starts)  # A repeated vertex is one place.
        is_join = np.bincount(place, self.is_join)[place] > 0
        return is_join & moves & (steps < steps[run_ends(starts)][np.cumsum(starts) - 1])


def noded(
    vertices: Array, part: Array, owner: Array, joins: Joins, xy: Array, unit: float = 1
) -> Noded:
    """``owner`` is each vertex's feature. ``xy`` are the joins in their CRS, of this unit."""
    start = np.flatnonzero(~run_starts(part)[1:] & run_starts(*vertices[:, :2].T)[1:])
    segments = vertices[start[:, None] + (0, 1), :2]
    feet = Finder(segments).within(xy, _BENT / unit)
    feet = feet.take(owner[start[feet.segment]] == joins.feature[feet.point])
    least = np.full(len(xy), np.inf)
    np.minimum.at(least, feet.point, feet.distance)
    feet = feet.take(feet.distance <= least[feet.point] + SAME / unit)
    to_end = np.minimum(feet.share, 1 - feet.share) * plane.lengths(segments[feet.segment])
    inside = to_end > 2 * SAME / unit
    before = start[feet.segment] + ~inside * (feet.share > 0.5)
    onward = np.where(inside[:, None], vertices[start[feet.segment] + 1] - vertices[before], 0)
    found = vertices[before] + feet.share[:, None] * onward

    # All lines at a join get the very same point: a vertex that is there already, if one is.
    place = np.unique(joins.xy, axis=0, return_inverse=True)[1].ravel()
    places = np.column_stack([xy, np.full((len(xy), vertices.shape[1] - 2), np.nan)])
    best = group_argmax(place[feet.point], -1.0 * inside)
    by_place = np.full(len(xy), -1)
    by_place[place[feet.point[best]]] = best
    places[by_place[place] >= 0] = found[by_place[place][by_place[place] >= 0]]
    found[:, :2] = places[feet.point, :2]

    is_join = np.bincount(before[~inside], minlength=len(vertices)) > 0
    new = np.flatnonzero(inside)[np.lexsort((feet.share[inside], before[inside]))]
    at = before[new] + 1
    grown = np.insert(vertices, at, found[new], axis=0), np.insert(part, at, part[at])
    return Noded(*grown, np.insert(is_join, at, True), places)


def measured(additions: Additions, vertices: Array, xy: Array, part: Array, owner: Array) -> Array:
    """The further columns of the other layer's vertices, at each added one; NaN on a link.

    ``xy`` are those vertices in metres, and ``owner`` is each one's feature.
    """
    columns = np.full((len(additions.xy), vertices.shape[1] - 2), np.nan)
    own = np.flatnonzero(~np.isnan(additions.share))
    if not len(own):
        return columns
    steps = plane.norm(np.diff(xy, axis=0, prepend=xy[:1])) * ~run_starts(part)
    run, starts = np.cumsum(steps), run_starts(owner)
    line, order = additions.line[own], np.argsort(owner[starts])
    feature = order[np.searchsorted(owner[starts][order], additions.source_id[line].astype(int))]
    low, high = run[starts][feature], run[run_ends(starts)][feature]
    # One line ends at the distance at which the next begins, so each end looks inward.
    opens = run_starts(line)
    at = low + additions.share[own] * (high - low) + 1e-6 * (1.0 * opens - run_ends(opens))
    for column, values in enumerate(vertices.T[2:]):
        columns[own, column] = np.round(np.interp(at, run, values), 6)
    return columns


def placed(additions: Additions, vertices: Array, joins: Joins, places: Array) -> Array:
    """The added vertices, with the base's x, y and Z at each join.

    Where Z is unknown, it passes smoothly from one join to the next, unless they all have none.
    """
    vertices = vertices.copy()
    if not len(joins):
        return vertices
    tree, unknown = plane.point_tree(joins.xy), np.flatnonzero(np.isnan(vertices[:, 2]))
    for batch in batches(len(unknown) if np.nan_to_num(places[:, 2]).any() else 0):
        points = additions.xy[unknown[batch]]
        apart, join = plane.neighbours(tree, points, min(_NEIGHBOURS, len(joins)), np.inf)
        weight = np.maximum(apart, SAME) ** -2.0
        vertices[unknown[batch], 2] = (weight * places[join, 2]).sum(axis=1) / weight.sum(axis=1)
    apart, join = (x[:, 0] for x in plane.neighbours(tree, additions.xy, 1, SAME))
    vertices[apart == 0, :3] = places[join[apart == 0], :3]
    return vertices
