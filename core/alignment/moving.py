"""Moving lines by a field without tearing them.

A field moves points. A straight segment needs a vertex wherever another line touches it, and more
where the field bends it noticeably.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand
from ..errors import Progress, silent
from ..geometry import plane
from ..geometry.segments import Segments
from ..geometry.touching import cut_at, touches
from .field import Field

#: A vertex this near a segment lies on it. A change of projection bends a long one by millimetres.
_TOUCHING = 0.02
#: A segment stays straight unless the field bends it by more than this, looking at these intervals.
_SAG, _INTERVAL = 0.5, 60.0
_MOST_INTERVALS = 1000


def added_vertices(xy: Array, field: Field) -> tuple[Array, Array, Array]:
    """The vertices that segments ``(n, 2, 2)`` need: segment, share of its length, and point.

    They come in order along the segments.
    """
    if not field.bends or not len(xy):
        return np.empty(0, np.intp), np.empty(0), np.empty((0, 2))
    touched = touches(xy, np.ones(len(xy), bool), _TOUCHING)
    parts, parent = cut_at(xy, *touched[::2])
    part, points = _bends(parts, field)
    bent = parent[part], plane.project(points, xy[parent[part]])[0], points
    segment, share, points = map(np.concatenate, zip(touched, bent))
    order = np.lexsort((share, segment))
    return segment[order], share[order], points[order]


def moved_segments(segments: Segments, field: Field) -> tuple[Segments, Segments]:
    """The lines before and after the move, segment for segment."""
    xy, parent = cut_at(segments.xy, *added_vertices(segments.xy, field)[::2])
    return Segments(xy, segments.ids[parent]), Segments(field.move(xy), segments.ids[parent])


def moved_vertices(
    xy: Array, part: Array, field: Field, progress: Progress = silent
) -> tuple[Array, Array]:
    """Lines given as vertices, each with the number of its line, after the move.

    Returns each new vertex's place among the old ones, fractional if it is added, and its point.
    """
    start = np.flatnonzero(part[1:] == part[:-1])
    segment, share, points = added_vertices(np.stack([xy[start], xy[start + 1]], axis=1), field)
    progress(0.7)
    after = start[segment] + 1
    position = np.insert(np.arange(len(xy), dtype=float), after, start[segment] + share)
    return position, field.move(np.insert(xy, after, points, axis=0))


def _bends(xy: Array, field: Field) -> tuple[Array, Array]:
    """Evenly spaced points inside the segments that would not stay straight."""
    counts = np.minimum(np.ceil(plane.lengths(xy) / _INTERVAL), _MOST_INTERVALS).astype(np.intp)
    long = np.flatnonzero(counts > 1)
    row, rank = expand(counts[long] - 1)
    points = plane.along(xy[long[row]], (rank + 1) / counts[long[row]])
    _, sag = plane.project(field.move(points), field.move(xy[long])[row])
    bent = np.isin(row, row[sag > _SAG])
    return long[row[bent]], points[bent]
