"""``align``: the search and the move together, for lines given as Shapely geometries or arrays."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import Progress, silent, stage
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.lines import as_lines, line_count
from ..geometry.segments import as_segments
from .cells import cell_keys
from .moving import moved_segments
from .search import MAX_SHIFT, Alignment, AlignMode, find_alignment

#: About this many arrows span the layer's longer side.
_ARROWS_ACROSS = 40


@dataclass(frozen=True)
class Aligned:
    """The result of ``align``. Offsets are medians, from places on lines to their partners."""

    lines: Array  #: the candidate, moved, as Shapely lines in its order
    links: Features  #: arrows with ``shift_m``, ``east_m`` and ``north_m``
    shift: Array  #: the mean move, east and north
    offset_before: float
    offset_after: float
    related: bool  #: if not, no offset makes the layers agree, and nothing was moved
    _found: Alignment = field(repr=False, compare=False)


def align(
    reference: Any,
    candidate: Any,
    max_shift: float = MAX_SHIFT,
    mode: int = AlignMode.SMOOTH,
    *,
    progress: Progress = silent,
) -> Aligned:
    """Find the offset between two line networks in one plane, and move the candidate by it.

    The layers are given as to ``compare``. No point moves further than ``max_shift``. ``mode`` is 0
    for an offset that may vary smoothly, and 1 for one shift. Lines that meet stay joined.
    """
    reference, segments = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    found = find_alignment(reference, segments, max_shift, mode, stage(progress, 0, 0.85))
    lines = as_lines(moved_segments(segments, found.field)[1], line_count(candidate, segments))
    offsets = found.offset_before, found.offset_after
    return Aligned(lines, arrows(found), found.shift, *offsets, found.related, found)


def arrows(found: Alignment) -> Features:
    """The move at evenly spread places on the candidate."""
    origins, shifts = found.origins, found.shifts
    if len(origins):
        longest = plane.norm(shifts).max()
        spacing = max(np.ptp(origins, axis=0).max() / _ARROWS_ACROSS, 2 * longest)
        _, first = np.unique(cell_keys(origins, spacing), return_index=True)
        origins, shifts = origins[first], shifts[first]
    fields = {"shift_m": plane.norm(shifts), "east_m": shifts[:, 0], "north_m": shifts[:, 1]}
    return Features(shapely.linestrings(np.stack([origins, origins + shifts], axis=1)), fields)
