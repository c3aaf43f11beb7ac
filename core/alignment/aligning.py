"""``align``: the search and the move together, for lines given as Shapely geometries or arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

import numpy as np
import shapely

from ..arrays import Array
from ..errors import Progress, check_not_negative, check_positive, silent, stage
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.lines import as_lines, line_count
from ..geometry.partition import Partition
from ..geometry.segments import Segments, as_segments
from ..parallel.hiring import hiring
from ..parallel.scheduling import Hire
from .cells import cell_keys
from .field import Field
from .moving import moved_segments
from .patchwork import search_in_tiles
from .search import MAX_SHIFT, Alignment, AlignMode, find_alignment

#: About this many arrows span the layer's longer side.
_ARROWS_ACROSS = 40

#: Tiles are laid out as for pairing at this share of the largest shift.
_SCALES_A_SHIFT = 4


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
    tile_size: float = 0,
    workers: int = 1,
    scheduler: str | None = None,
) -> Aligned:
    """Find the offset between two line networks in one plane, and move the candidate by it.

    The layers are given as to ``compare``. No point moves further than ``max_shift``. ``mode`` is 0
    for an offset that may vary smoothly, and 1 for one shift. Lines that meet stay joined. The last
    three options are as in ``match``.
    """
    reference, segments = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    with hiring(workers, scheduler, stage(progress, 0, 0.85)) as hire:
        found = offset_between((reference, segments), max_shift, mode, tile_size, hire)
    lines = as_lines(moved_segments(segments, found.field)[1], line_count(candidate, segments))
    offsets = found.offset_before, found.offset_after
    return Aligned(lines, arrows(found), found.shift, *offsets, found.related, found)


def offset_between(
    layers: Sequence[Segments], max_shift: float, mode: int, tile_size: float, hire: Hire
) -> Alignment:
    """``find_alignment`` for layers of any size.

    An offset takes a town's worth of lines to find, so only layers that are too large for one
    search are divided, and ``tile_size`` can only make their tiles larger.
    """
    check_positive(max_shift, "largest shift")
    check_not_negative(tile_size, "tile size")
    progress, scale = hire().progress, max_shift / _SCALES_A_SHIFT
    tiles = Partition.of(layers, scale, 0, progress)
    if len(tiles) > 1 and tile_size:
        tiles = min(
            tiles, Partition.of(layers, scale, max(tile_size, 10 * max_shift), progress), key=len
        )
    runner = hire(sum(map(len, layers)), len(tiles))
    found = search_in_tiles(
        layers, None, partial(_search, max_shift, mode), max_shift, tiles, runner
    )
    if found is None or mode != AlignMode.ONE_SHIFT or not found.field.bends:
        return cast(Alignment, found)
    shift = np.median(found.shifts, axis=0)
    return replace(found, field=Field(shift), shifts=np.tile(shift, (len(found.shifts), 1)))


def _search(max_shift: float, mode: int, a: Segments, b: Segments, progress: Progress) -> Alignment:
    return find_alignment(a, b, max_shift, mode, progress)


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
