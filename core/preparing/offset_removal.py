"""Moving a candidate into an area, and taking its changes back to where its lines really are."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..alignment.field import Field
from ..alignment.moving import moved_segments
from ..alignment.search import MAX_SHIFT
from ..arrays import batches
from ..changes.changed_segments import ChangedSegments
from ..errors import Progress, silent
from ..geometry import plane
from ..geometry.clipping import clip
from ..geometry.finder import Finder
from ..geometry.segments import CANDIDATE, Segments


def largest_shift(scale: float) -> float:
    """As far as usual, unless the scale pairs lines further apart."""
    return max(MAX_SHIFT, 2 * scale)


def moved_into(candidate: Segments, field: Field, area: Any) -> tuple[Segments, Segments]:
    """The line that the field lays inside an area or None: before the move, and after it.

    Clipped before the move, each street that leaves the area would end short or long.
    """
    before, after = moved_segments(candidate, field)
    if area is None:
        return before, after
    inside = clip(Segments(after.xy, np.arange(len(after))), area)
    shares, _ = plane.project(inside.xy, after.xy[inside.ids, None])
    xy, ids = plane.along(before.xy[inside.ids, None], shares), before.ids[inside.ids]
    return Segments(xy, ids), Segments(inside.xy, ids)


def near(layer: Segments, area: Any, reach: float, progress: Progress = silent) -> Segments:
    """The whole features that come within reach of an area or None."""
    if area is None:
        return layer
    around, ids = area.buffer(reach), [layer.ids[:0]]
    for batch in batches(len(layer)):
        progress(0)
        ids.append(np.unique(clip(layer.take(batch), around).ids))
    return layer.take(np.isin(layer.ids, np.concatenate(ids)))


def put_back(found: ChangedSegments, field: Field, candidate: Segments) -> ChangedSegments:
    """``candidate`` is the layer before the move."""
    own = found.layer == CANDIDATE
    if not own.any():
        return found
    points = field.move_back(found.xy[own]).reshape(-1, 2)
    # A segment stayed straight where the field would have bent it slightly.
    lines = candidate.take(np.isin(candidate.ids, found.source_id[own[found.source_segment]]))
    nearest = Finder(lines.xy).segments_nearest(points)
    xy, length = found.xy.copy(), found.length.copy()
    xy[own] = plane.along(nearest, plane.project(points, nearest)[0]).reshape(-1, 2, 2)
    length[own] = plane.lengths(xy[own])
    return replace(found, xy=xy, length=length)
