"""The part of a layer inside a box or polygon."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from . import plane
from .segments import Segments, as_segments


def box_shares(xy: Array, box: Any) -> tuple[Array, Array]:
    """Where segments enter and leave a box (x0, y0, x1, y1), as shares of their length."""
    enter, leave = np.zeros(len(xy)), np.ones(len(xy))
    for axis in (0, 1):
        start, step = xy[:, 0, axis], xy[:, 1, axis] - xy[:, 0, axis]
        low, high = box[axis] - start, box[axis + 2] - start
        still = np.flatnonzero(step == 0)
        # One that does not move along this axis is inside from start to end, or never.
        inside = (low[still] <= 0) & (high[still] >= 0)
        step[still], low[still], high[still] = 1, 0, inside
        low, high = low / step, high / step
        enter = np.maximum(enter, np.minimum(low, high))
        leave = np.minimum(leave, np.maximum(low, high))
    return enter, np.maximum(enter, leave)


def clip_to_box(segments: Segments, box: Any) -> Segments:
    enter, leave = box_shares(segments.xy, box)
    inside = np.flatnonzero(leave > enter)
    clipped, enter, leave = segments.take(inside), enter.take(inside), leave.take(inside)
    cut = np.flatnonzero((enter > 0) | (leave < 1))
    xy, shares = clipped.xy[cut], np.stack([enter[cut], leave[cut]], axis=1)
    clipped.xy[cut] = np.where(shares[..., None] < 1, plane.along(xy[:, None], shares), xy[:, 1:])
    return clipped


def clip(segments: Segments, polygon: Any) -> Segments:
    """The parts inside a valid polygon, or on its outline, in their own direction."""
    if polygon is None or not len(segments):
        return segments
    if polygon.is_empty:
        return Segments.empty()
    if _is_box(polygon):
        return clip_to_box(segments, polygon.bounds)
    lines = shapely.linestrings(segments.xy)
    shapely.prepare(polygon)
    whole = shapely.contains_properly(polygon, lines)
    cut = np.flatnonzero(~whole & shapely.intersects(polygon, lines))
    parts, parent = shapely.get_parts(shapely.intersection(lines[cut], polygon), return_index=True)
    linear = shapely.get_dimensions(parts) == 1
    inside = as_segments(parts[linear])
    parent = cut[parent[linear][inside.ids]]
    backward = plane.dot(plane.vectors(inside.xy), plane.vectors(segments.xy[parent])) < 0
    xy = np.where(backward[:, None, None], inside.xy[:, ::-1], inside.xy)
    return Segments.join([segments.take(whole), Segments(xy, segments.ids[parent])])


def _is_box(polygon: Any) -> bool:
    if shapely.get_num_coordinates(polygon) != 5:
        return False
    corners = shapely.get_coordinates(polygon).tolist()
    return all((a[0] == b[0]) != (a[1] == b[1]) for a, b in zip(corners, corners[1:]))
