"""Segments with their Z, which keeps a bridge apart from the road that it shares a vertex with."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
import shapely

from ..arrays import Array, run_starts
from ..geometry import plane
from ..geometry.clipping import clip
from ..geometry.segments import Segments, as_geometries, as_segments, single_parts

#: Lines whose Z differs by up to this many metres at a place are on one level there.
ONE_LEVEL = 2.0
#: Further from sea level, in any unit, a Z is a format's way to say that there is none.
_HIGHEST = 1e9


@dataclass(frozen=True)
class SegmentsZ(Segments):
    """Unlike ``Segments``, these may be upright, with no length in the plane: a lift or a shaft."""

    z: Array  #: (n, 2) metres at the start and the end; NaN where unknown

    @staticmethod
    def from_xyz(xyz: Array, part: Array, ids: Array) -> SegmentsZ:
        """As ``Segments.from_vertices``."""
        z = np.where(np.abs(xyz[:, 2]) < _HIGHEST, xyz[:, 2], np.nan)
        moves = run_starts(*xyz[:, :2].T)[1:] | (np.diff(z) != 0) & ~np.isnan(z[1:] + z[:-1])
        ends = np.flatnonzero(~run_starts(part)[1:] & moves)[:, None] + [0, 1]
        return SegmentsZ(xyz[ends, :2], ids[ends[:, 0]], z[ends])

    def take(self, which: Array | slice) -> SegmentsZ:
        return SegmentsZ(self.xy[which], self.ids[which], self.z[which])

    def cut(self, cutting: Callable[[Segments], Segments]) -> SegmentsZ:
        """What a function that clips or divides segments makes of these, with Z along them."""
        parts = cutting(Segments(self.xy, np.arange(len(self))))
        whole = self.xy[parts.ids, None]
        upright = plane.lengths(whole) == 0
        share = np.where(upright, [0, 1], plane.project(parts.xy, whole)[0])
        return SegmentsZ(parts.xy, self.ids[parts.ids], z_along(self.z[parts.ids, None], share))


def as_segments_z(lines: Any, name: str) -> Segments:
    """``as_segments``, keeping the Z of Shapely lines or the third column of coordinates."""
    if isinstance(lines, Segments):
        return lines
    geometries = as_geometries(lines, name)
    as_segments(geometries, name)  # Refuses what is not a sound line.
    parts, owner = single_parts(geometries)
    xyz, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    return SegmentsZ.from_xyz(xyz, part, owner[part])


def clip_z(segments: Segments, polygon: Any) -> Segments:
    """``clip``, keeping any Z."""
    if polygon is None or not isinstance(segments, SegmentsZ):
        return clip(segments, polygon)
    return segments.cut(lambda whole: clip(whole, polygon))


def z_along(z: Array, share: Array) -> Array:
    """Z at a share of each segment. An end keeps its own, though the other's is unknown."""
    start, end = z[..., 0], z[..., 1]
    return np.where(share == 0, start, np.where(share == 1, end, start + share * (end - start)))


def on_one_level(z: Array, other: Array) -> Array:
    """Mask of the pairs that may join. An unknown Z is on any level."""
    return ~(np.abs(z - other) > ONE_LEVEL + 1e-9)
