"""A layer's lines as vertices with their Z, which can be added to, moved and made lines again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import Array
from ..geometry.segments import Segments, single_parts


@dataclass(frozen=True)
class LineVertices:
    xy: Array  #: (n, 2)
    z: Array  #: (n,) NaN where there is none
    part: Array  #: (n,) the number of each one's unbroken line
    owner: Array  #: each part's row
    geometries: Array  #: by row, as they were read

    @staticmethod
    def of(geometries: Array, outlines: bool) -> LineVertices:
        """Of the lines among the geometries or, for ``outlines``, of the polygons' rings."""
        parts, owner = single_parts(geometries)
        if outlines:
            parts, polygon = shapely.get_rings(parts, return_index=True)
            owner = owner[polygon]
        lines = shapely.get_dimensions(parts) == 1
        xyz, part = shapely.get_coordinates(parts[lines], include_z=True, return_index=True)
        return LineVertices(xyz[:, :2], xyz[:, 2], part, owner[lines], geometries)

    @property
    def row(self) -> Array:
        return self.owner[self.part]

    def numbered(self) -> Segments:
        """The segments, each with its first vertex for an id."""
        return Segments.from_vertices(self.xy, self.part, np.arange(len(self.part)))

    def moved(self, position: Array, xy: Array) -> LineVertices:
        """New vertices at ``xy``, which stand for these indices or, if fractional, lie between."""
        before = position.astype(np.intp)
        z, added = self.z[before], np.flatnonzero(position > before)
        z[added] += (position - before)[added] * (self.z[before[added] + 1] - z[added])
        return replace(self, xy=xy, z=z, part=self.part[before])

    def with_added(self, before: Array, share: Array, points: Array) -> LineVertices:
        """With more, in order, each a share of the way on from the vertex ``before`` it."""
        position = np.insert(np.arange(len(self.part), dtype=float), before + 1, before + share)
        return self.moved(position, np.insert(self.xy, before + 1, points, axis=0))

    def lines(self) -> Array:
        """A line for each row, with Z and as a multi-line if it was read so; or None."""
        raised = shapely.has_z(self.geometries)
        with np.errstate(invalid="ignore"):
            coordinates = np.column_stack([self.xy, self.z]) if raised.any() else self.xy
            parts = shapely.linestrings(coordinates, indices=self.part)
        if raised.any():
            parts = np.where(raised[self.owner], parts, shapely.force_2d(parts))
        lines = np.full(len(self.geometries), None, object)
        lines[self.owner] = parts
        several = np.bincount(self.owner, minlength=len(lines)) > 1
        several |= shapely.get_type_id(self.geometries) == shapely.GeometryType.MULTILINESTRING
        if (among := several[self.owner]).any():
            shapely.multilinestrings(parts[among], indices=self.owner[among], out=lines)
        return lines
