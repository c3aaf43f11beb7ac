"""Segments as Shapely lines again, one for each line that was given."""

from __future__ import annotations

from collections.abc import Sized
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, run_ends
from .segments import Segments


def line_count(given: Any, segments: Segments) -> int:
    """How many lines were given, counting those at the end that have no length."""
    least = int(segments.ids.max(initial=-1)) + 1
    many = isinstance(given, Sized) and not isinstance(given, Segments) and not _is_one_line(given)
    return max(least, len(given)) if many else least


def _is_one_line(given: Any) -> bool:
    first = next(iter(given), None)
    return isinstance(first, (list, tuple, np.ndarray)) and len(first) > 0 and np.isscalar(first[0])


def vertices_of(segments: Segments) -> tuple[Array, Array]:
    """The vertices of the unbroken lines in order, and the number of each one's line."""
    starts = segments.line_starts()
    kept = np.stack([np.ones(len(starts), bool), run_ends(starts)], axis=1)
    return segments.xy[kept], np.repeat(np.cumsum(starts) - 1, kept.sum(axis=1))


def as_lines(segments: Segments, count: int) -> Array:
    """A geometry for each id; None for one with no segments."""
    lines = np.full(count, None, object)
    if not len(segments):
        return lines
    xy, part = vertices_of(segments)
    owner = segments.ids[segments.line_starts()]
    shapely.multilinestrings(shapely.linestrings(xy, indices=part), indices=owner, out=lines)
    return np.where(shapely.get_num_geometries(lines) == 1, shapely.get_geometry(lines, 0), lines)
