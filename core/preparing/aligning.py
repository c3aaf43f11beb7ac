"""Taking the changes of an aligned candidate back to where its lines really are."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..alignment.field import Field
from ..changes.findings import Findings
from ..geometry import plane
from ..geometry.index import SegmentIndex
from ..geometry.segments import Segments
from ..meshing.network import CANDIDATE


def put_back(found: Findings, field: Field, candidate: Segments) -> Findings:
    """``candidate`` is the layer before the move."""
    own = found.layer == CANDIDATE
    if not own.any():
        return found
    points = field.move_back(found.xy[own]).reshape(-1, 2)
    # A segment stayed straight where the field would have bent it slightly.
    lines = candidate.take(np.isin(candidate.ids, found.source_id[own[found.source_segment]]))
    nearest = SegmentIndex(lines).nearest(points)
    xy, length = found.xy.copy(), found.length.copy()
    xy[own] = plane.along(nearest, plane.project(points, nearest)[0]).reshape(-1, 2, 2)
    length[own] = plane.lengths(xy[own])
    return replace(found, xy=xy, length=length)
