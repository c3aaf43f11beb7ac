"""Polygon inputs, repaired and in the measuring plane."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...core.geometry import Segments, as_polygons, bending, globe, polygon_parts, single_parts
from ..about import tr
from ..running.job import Job
from .crs import EQUATOR, metres_per_unit
from .projection import Plane, check_possible, require_crs, sample
from .source import Source


def read_union(job: Job, name: str, plane: Plane, extent: Any) -> Any:
    """An optional input's polygons as one geometry, complete within the extent (low, high)."""
    if not job.wants(name):
        return None
    source = Source(job, name)
    polygons = read_polygons(source, plane, extent)[1]
    if not len(polygons):
        if name == "AREA":
            raise source.error(tr("there are no polygons."))
        job.warn(source.describe(tr("there are no polygons.")))
    return as_polygons(polygons, source.role)


def read_polygons(
    source: Source, plane: Plane, extent: Any = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each feature's id and its valid polygon, which is empty if it has none."""
    if plane.crs.isValid() and not source.job.wants("MEASURE_CRS"):
        require_crs(source)
    batches = list(source.shapes())
    if not batches:
        return np.empty(0, np.int64), np.empty(0, object)
    ids, shapes = (np.concatenate(column) for column in zip(*batches))
    unusable = (shapely.get_dimensions(shapes) != 2) | shapely.is_empty(shapes)
    if unusable.all():
        raise source.error(tr("there are no polygons."))
    source.warn_skipped(ids[unusable].tolist(), tr("null or not a polygon"))
    shapes[unusable] = shapely.Polygon()

    if plane.bends(source):
        check_possible(source, sample(shapely.get_coordinates(shapes)))
        # Long edges are divided before they are projected, so they stay where they were drawn.
        long = _with_long_edges(shapes, source)
        frame = _surroundings(extent, plane, source) if extent is not None and len(long) else None
        for index in long:
            source.job.progress()
            shape = _repair(shapes[index])
            if frame is not None and not frame.contains(shape):
                shape = _repair(shape.intersection(frame))
            shapes[index] = shapely.segmentize(shape, bending.LONG / metres_per_unit(source.crs))
    shapes = shapely.transform(shapes, lambda xy: plane.project(xy, source))
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for index in np.flatnonzero(mixed | ~shapely.is_valid(shapes)):
        source.job.progress()
        shapes[index] = _repair(shapes[index])
    return ids, shapes


def _repair(shape: Any) -> Any:
    repaired = as_polygons(polygon_parts(shape), "polygons")
    return shapely.Polygon() if repaired.is_empty else repaired


def _with_long_edges(shapes: np.ndarray, source: Source) -> np.ndarray:
    parts, owner = single_parts(shapes)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    edges = Segments.from_vertices(xy, ring, owner[part[ring]])
    unit = metres_per_unit(source.crs)
    metres = globe.in_space(edges.xy) if source.crs.isGeographic() else edges.xy * unit
    long = np.linalg.norm(metres[:, 1] - metres[:, 0], axis=1) > bending.LONG
    # An edge that jumps the antimeridian means the short way round, not the way it is drawn.
    turns = np.abs(edges.xy[:, 1, 0] - edges.xy[:, 0, 0]) * unit / EQUATOR
    wraps = (turns > 0.5) & (np.abs(turns - 1) > 1e-6)
    return np.setdiff1d(edges.ids[long], edges.ids[wraps])


def _surroundings(extent: Any, plane: Plane, source: Source) -> Any:
    """A box in the source's CRS around the lines: a whole continent would not project well."""
    x, y = np.linspace(extent[0] - 100, extent[1] + 100, 11).T
    xy = plane.unproject(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2), source.crs)
    low, high = xy.min(axis=0), xy.max(axis=0)
    return shapely.box(*(low - (high - low) / 4), *(high + (high - low) / 4))
