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
        moving = step != 0
        step = np.where(moving, step, 1)
        enter = np.where(moving, np.maximum(enter, np.minimum(low / step, high / step)), enter)
        leave = np.where(moving, np.minimum(leave, np.maximum(low / step, high / step)), leave)
        leave[~moving & ((low > 0) | (high < 0))] = 0
    return enter, np.maximum(enter, leave)


def clip_to_box(segments: Segments, box: Any) -> Segments:
    shares = np.stack(box_shares(segments.xy, box), axis=1)
    inside = shares[:, 1] > shares[:, 0]
    xy, shares = segments.xy[inside], shares[inside]
    xy = np.where(shares[..., None] < 1, plane.along(xy[:, None], shares), xy[:, 1:])
    return Segments(xy, segments.ids[inside])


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
    pieces = as_segments(parts[linear])
    parent = cut[parent[linear][pieces.ids]]
    backward = plane.dot(plane.vectors(pieces.xy), plane.vectors(segments.xy[parent])) < 0
    xy = np.where(backward[:, None, None], pieces.xy[:, ::-1], pieces.xy)
    return Segments.join([segments.take(whole), Segments(xy, segments.ids[parent])])


def _is_box(polygon: Any) -> bool:
    if shapely.get_num_coordinates(polygon) != 5:
        return False
    steps = np.diff(shapely.get_coordinates(polygon), axis=0)
    return bool((np.count_nonzero(steps, axis=1) == 1).all())
