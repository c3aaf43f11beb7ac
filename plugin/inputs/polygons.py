"""Polygon inputs, repaired and in the measuring plane."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...core.geometry import as_polygons
from ...core.ground import Plane, place_polygons, require_crs
from ..about import tr
from ..running.job import Job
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
        require_crs(plane.projector, source)
    batches = list(source.shapes())
    if not batches:
        return np.empty(0, np.int64), np.empty(0, object)
    ids, shapes = (np.concatenate(column) for column in zip(*batches))
    unusable = (shapely.get_dimensions(shapes) != 2) | shapely.is_empty(shapes)
    if unusable.all():
        raise source.error(tr("there are no polygons."))
    source.warn_skipped(ids[unusable].tolist(), tr("null or not a polygon"))
    shapes[unusable] = shapely.Polygon()
    return ids, place_polygons(shapes, source, plane, extent, source.job.progress)
