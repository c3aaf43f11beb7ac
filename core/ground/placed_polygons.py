"""Polygons, repaired and in the measuring plane."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import Progress
from ..geometry import bending, globe
from ..geometry.segments import Segments, as_polygons, polygon_parts, single_parts
from .choice import check_possible
from .measuring import Plane, sample
from .projector import EQUATOR, Located, Projector


def place_polygons(
    shapes: Array, source: Located, plane: Plane, extent: Any, progress: Progress
) -> Array:
    """Each valid, and complete at least within the extent (low, high), if there is one."""
    projector, shapes = plane.projector, shapes.copy()
    if plane.bends(source):
        check_possible(projector, source, sample(shapely.get_coordinates(shapes)))
        # Long edges are divided before they are projected, so they stay where they were drawn.
        long = _with_long_edges(shapes, source.crs, projector)
        frame = _surroundings(extent, plane, source) if extent is not None and len(long) else None
        longest = bending.LONG / projector.metres_per_unit(source.crs)
        for index in long:
            progress(0)
            shape = repaired(shapes[index])
            if frame is not None and not frame.contains(shape):
                shape = repaired(shape.intersection(frame))
            shapes[index] = shapely.segmentize(shape, longest)
    shapes = shapely.transform(shapes, lambda xy: plane.project(xy, source))
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for index in np.flatnonzero(mixed | ~shapely.is_valid(shapes)):
        progress(0)
        shapes[index] = repaired(shapes[index])
    return shapes


def repaired(shape: Any) -> Any:
    valid = as_polygons(polygon_parts(shape), "polygons")
    return shapely.Polygon() if valid.is_empty else valid


def _with_long_edges(shapes: Array, crs: Any, projector: Projector) -> Array:
    parts, owner = single_parts(shapes)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    edges = Segments.from_vertices(xy, ring, owner[part[ring]])
    unit = projector.metres_per_unit(crs)
    metres = globe.in_space(edges.xy) if projector.is_geographic(crs) else edges.xy * unit
    long = np.linalg.norm(metres[:, 1] - metres[:, 0], axis=1) > bending.LONG
    # An edge that jumps the antimeridian means the short way round, not the way it is drawn.
    turns = np.abs(edges.xy[:, 1, 0] - edges.xy[:, 0, 0]) * unit / EQUATOR
    wraps = (turns > 0.5) & (np.abs(turns - 1) > 1e-6)
    return np.setdiff1d(edges.ids[long], edges.ids[wraps])


def _surroundings(extent: Any, plane: Plane, source: Located) -> Any:
    """A box in the source's CRS around the lines: a whole continent would not project well."""
    x, y = np.linspace(extent[0] - 100, extent[1] + 100, 11).T
    xy = plane.unproject(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2), source.crs)
    low, high = xy.min(axis=0), xy.max(axis=0)
    return shapely.box(*(low - (high - low) / 4), *(high + (high - low) / 4))
