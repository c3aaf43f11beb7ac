"""A quick look at whether two layers are systematically apart: the search, on a few sites only."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent
from ..geometry import plane
from ..geometry.clipping import clip_to_box
from ..geometry.segments import Segments
from .cells import cell_keys, key_corners
from .probes import Probes
from .search import Alignment, find_alignment
from .trials import ON_LINE

#: So many squares, of this half side, hold a few junctions each and a few km of line in all.
_SITES, _HALF_SIDE = 5, 200.0
_REACH = 60.0
#: A smaller offset changes no comparison at a scale that suits street maps.
_NOTABLE = 3.0
#: An offset is real only if it is this many times what is left after removing it.
_CLEARLY = 4


def systematic_offset(
    reference: Segments, candidate: Segments, progress: Progress = silent
) -> Alignment | None:
    """The offset, if a few sites show a notable one. ``distance`` and ``shift`` are estimates."""
    if not len(reference) or not len(candidate):
        return None
    # The smaller layer is the likelier to lie on common ground.
    points = Probes.along(min(reference, candidate, key=lambda x: x.length), _SITES).points
    sites = key_corners(np.unique(cell_keys(points, 2 * _HALF_SIDE)), 2 * _HALF_SIDE) + _HALF_SIDE
    sample = _around(reference, sites, _HALF_SIDE + _REACH), _around(candidate, sites, _HALF_SIDE)
    found = find_alignment(*sample, _REACH)
    if _is_notable(found) and found.distance > ON_LINE:
        # A few streets can fit the next track or carriageway by chance. The whole layer cannot.
        found = find_alignment(reference, candidate, progress=progress, rough=True)
    return found if _is_notable(found) else None


def _is_notable(found: Alignment) -> bool:
    return found.distance > max(_NOTABLE, _CLEARLY * found.offset_after)


def _around(layer: Segments, sites: Array, half_side: float) -> Segments:
    (x, y), reach = plane.midpoints(layer.xy).T.copy(), plane.lengths(layer.xy) / 2 + half_side
    parts = []
    for site in sites:
        strip = np.flatnonzero(np.abs(x - site[0]) < reach)
        near = layer.take(strip[np.abs(y.take(strip) - site[1]) < reach.take(strip)])
        parts.append(clip_to_box(near, (*(site - half_side), *(site + half_side))))
    return Segments.join(parts)
