"""Joining a line that merging has cut to the line that it carries on from."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, group_argmax
from ..geometry import plane
from ..geometry.segments import Segments
from ..geometry.side_by_side import PARALLEL, boxes

#: In merging distances: the widest seam. Its ends may be that far apart both across and along.
_WIDEST = 1.5


def bridges(kept: Segments, layer: Segments, within: float, directed: bool) -> Segments:
    """Short segments between loose ends that face each other, where merging made one of them.

    Two routes that overlap are one street, and would otherwise leave a break in it.
    """
    segment, end = np.divmod(_loose_ends(kept), 2)
    points = kept.xy[segment, end]
    outward = plane.unit(points - kept.xy[segment, 1 - end])
    made = ~np.isin(_keys(points), _keys(layer.xy)[_loose_ends(layer)])

    spots = np.stack([points, points], axis=1)
    a, b = shapely.STRtree(boxes(spots, _WIDEST * within)).query(shapely.points(points))
    gap = plane.norm(points[a] - points[b])
    fits = (made[a] | made[b]) & (gap <= _WIDEST * within) & (segment[a] != segment[b])
    fits &= (plane.dot(outward[a], outward[b]) < -PARALLEL) & ((end[a] != end[b]) | (not directed))
    a, b, gap = a[fits], b[fits], gap[fits]
    best, nearest = group_argmax(a, -gap), np.full(len(points), -1)
    a, b = a[best], b[best]
    nearest[a] = b
    once = (nearest[b] == a) & (a < b)
    a, b = np.where(end[a] == 1, (a, b), (b, a))[:, once]
    owner = kept.ids[segment[np.where(made[a], a, b)]]
    return Segments(np.stack([points[a], points[b]], axis=1), owner)


def _keys(xy: Array) -> Array:
    return (xy[..., 0] + 1j * xy[..., 1]).ravel()


def _loose_ends(lines: Segments) -> Array:
    """Twice the segment plus the end, for each end that no other shares."""
    _, first, count = np.unique(_keys(lines.xy), return_index=True, return_counts=True)
    return first[count == 1]
