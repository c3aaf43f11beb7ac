"""The plane that a job measures in: the core's choice, with QGIS's transforms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsProcessingException

from ...core import ground
from ...core.ground import Plane
from ..about import tr
from ..running.job import Job
from ..running.number_lists import read_lengths
from .crs import QgisProjector, crs_name, lasting
from .source import Source

#: The parameters that say how far an algorithm looks.
_DISTANCES = "SCALE", "SNAP", "MAX_SHIFT", "RADIUS"


def choose_plane(job: Job, samples: Sequence[tuple[Source, np.ndarray]]) -> Plane:
    """The plane for line layers, given some points of each. The first sets the outputs' CRS."""
    asked = _measure_crs(job)
    for source, xy in samples:
        if not source.crs.isGeographic() and (np.abs(xy) <= (360, 90)).all():
            _check_for_degrees(job, source)
    return ground.choose_plane(QgisProjector(job), samples, asked)


def may_part(xy: np.ndarray, source: Source) -> tuple[np.ndarray, float]:
    return ground.may_part(QgisProjector(source.job), source, xy)


def _check_for_degrees(job: Job, source: Source) -> None:
    batches = (batch for batch in source.segment_batches(QgsFeatureRequest()) if len(batch))
    given = [job.get("Double", name) for name in _DISTANCES if job.takes(name)]
    if not source.crs.isValid() and job.takes("SCALES") and job.get("String", "SCALES").strip():
        given += read_lengths(job, "SCALES")
    projector, lines = QgisProjector(job), next(batches).xy
    if warning := ground.check_degrees(projector, source, lines, max(given, default=0)):
        job.warn(source.describe(warning))


def _measure_crs(job: Job) -> Any:
    crs = lasting(job.get("Crs", "MEASURE_CRS"))
    value = job.parameters.get("MEASURE_CRS")
    if crs.isGeographic() or (isinstance(value, str) and value and not crs.isValid()):
        message = tr(
            "The CRS to measure in (MEASURE_CRS) must be a projected one, and {crs} is not."
        )
        raise QgsProcessingException(message.format(crs=crs_name(crs) or value))
    return crs
