"""Polygon inputs, repaired and in the measuring plane."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...core.geometry import globe
from ...core.geometry.segments import as_polygons, outline, polygon_parts
from ..about import tr
from ..running.job import Job
from .projection import Plane, check_possible, metres_per_unit, require_crs, sample
from .source import Source

#: In metres. A longer edge is divided before it is projected, so it stays where it was drawn.
_LONG_EDGE = 5000
_DEGREE = 111_000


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

    if plane.crs.isValid() and source.crs.isValid() and source.crs != plane.crs:
        check_possible(source, sample(shapely.get_coordinates(shapes)))
        unit = _DEGREE if source.crs.isGeographic() else metres_per_unit(source.crs)
        for index in np.flatnonzero(shapely.length(shapes) * unit > _LONG_EDGE):
            if _has_long_edges(shapes[index], source, unit):
                shape = _repair(shapes[index])
                if extent is not None:
                    shape = _repair(shape.intersection(_surroundings(extent, plane, source)))
                shapes[index] = shapely.segmentize(shape, _LONG_EDGE / 5 / unit)
    shapes = shapely.transform(shapes, lambda xy: plane.project(xy, source))
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for index in np.flatnonzero(mixed | ~shapely.is_valid(shapes)):
        source.job.progress()
        shapes[index] = _repair(shapes[index])
    return ids, shapes


def _repair(shape: Any) -> Any:
    repaired = as_polygons(polygon_parts(shape), "polygons")
    return shapely.Polygon() if repaired.is_empty else repaired


def _has_long_edges(shape: Any, source: Source, unit: float) -> bool:
    xy = outline(shape).xy
    step = xy[:, 1] - xy[:, 0]
    if source.crs.isGeographic():
        step, unit = np.diff(globe.in_space(xy), axis=1)[:, 0], 1
        jumps = np.abs(xy[:, 1, 0] - xy[:, 0, 0])
    else:
        jumps = np.abs(step[:, 0]) * unit / _DEGREE
    # An edge that jumps the antimeridian means the short way round, not the way it is drawn.
    wraps = ((jumps > 180) & (np.abs(jumps - 360) > 1e-9)).any()
    return bool(not wraps and (np.linalg.norm(step, axis=1) * unit > _LONG_EDGE).any())


def _surroundings(extent: Any, plane: Plane, source: Source) -> Any:
    """A box in the source's CRS around the lines: a whole continent would not project well."""
    x, y = np.linspace(extent[0] - 100, extent[1] + 100, 11).T
    xy = plane.unproject(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2), source.crs)
    low, high = xy.min(axis=0), xy.max(axis=0)
    return shapely.box(*(low - (high - low) / 4), *(high + (high - low) / 4))
