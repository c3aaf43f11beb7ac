"""Coordinate systems and transforms that outlive the threads which first made them.

QGIS caches each CRS for all threads, but the PROJ object inside belongs to the thread that made
it. When that thread ends, as an idle task's does after 30 s, the object is freed. If another thread
has used the CRS meanwhile, it stays in the cache, still "valid", and transforms nothing. Cached
transforms keep such a CRS too. This can befall any CRS, at any moment of a run.
"""

from __future__ import annotations

import struct
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsUnitTypes,
)

from ...core.arrays import batches, run_starts
from ...core.ground import EQUATOR as EQUATOR
from ...core.ground import TransformError, period_of
from ..compat import METRES
from ..running.job import Job


def lasting(crs: Any) -> Any:
    """A working copy of the CRS that no cache knows, so that no thread's end can free it."""
    if _is_hollow(crs) and crs.authid():
        QgsCoordinateReferenceSystem.invalidateCache()
        crs = QgsCoordinateReferenceSystem(crs.authid())
    elif _is_hollow(crs):
        crs = _respelled(crs.toProj())
    copy = QgsCoordinateReferenceSystem(crs)
    if copy.isValid():
        # Copies share their PROJ object until one changes, and the epoch is all that can change.
        copy.setCoordinateEpoch(0)
        copy.setCoordinateEpoch(crs.coordinateEpoch())
    return copy


def wgs84() -> Any:
    return lasting(QgsCoordinateReferenceSystem("EPSG:4326"))


def operation_between(source: Any, target: Any, context: Any) -> Any:
    """A ``QgsCoordinateTransform`` between ``lasting`` systems."""
    operation = QgsCoordinateTransform(source, target, context.transformContext())
    if _is_hollow(operation.sourceCrs()) or _is_hollow(operation.destinationCrs()):
        QgsCoordinateTransform.invalidateCache()
        operation = QgsCoordinateTransform(source, target, context.transformContext())
    return operation


def crs_name(crs: Any) -> str:
    return crs.authid() or " ".join(crs.toProj().split()) or crs.description()


def metres_per_unit(crs: Any) -> float:
    """For degrees, those at the equator."""
    return QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), METRES) if crs.isValid() else 1.0


def period(crs: Any) -> float:
    """After how many of its units x comes round the world; infinite if it does not."""
    return 360.0 if crs.isGeographic() else period_of(crs.toProj(), metres_per_unit(crs))


class QgisProjector:
    """The core's ``Projector``, with the datum transforms that a run's context prefers."""

    wgs84, name = staticmethod(wgs84), staticmethod(crs_name)
    metres_per_unit, period = staticmethod(metres_per_unit), staticmethod(period)

    def __init__(self, job: Job) -> None:
        self._job = job

    def from_proj(self, text: str) -> Any:
        return lasting(QgsCoordinateReferenceSystem.fromProj(text))

    def is_known(self, crs: Any) -> bool:
        return bool(crs.isValid())

    def is_geographic(self, crs: Any) -> bool:
        return bool(crs.isGeographic())

    def is_on_earth(self, crs: Any) -> bool:
        operation = operation_between(crs, wgs84(), self._job.context)
        return bool(operation.isValid() and operation.instantiatedCoordinateOperationDetails().proj)

    def transform(self, xy: np.ndarray, source: Any, target: Any) -> np.ndarray:
        """Of points ``(..., 2)``, in batches: QGIS can neither redraw nor cancel during one."""
        if not xy.size or source == target or not (source.isValid() and target.isValid()):
            return xy
        points = xy.reshape(-1, 2)
        result = np.empty(points.shape)
        for batch in batches(len(points)):
            self._job.progress()
            new = run_starts(*points[batch].T)  # A segment starts where the last one ended.
            operation = operation_between(source, target, self._job.context)
            moved = _transformed(points[batch].compress(new, axis=0), operation)
            result[batch] = moved.take(np.cumsum(new) - 1, axis=0)
        return result.reshape(xy.shape)


def _transformed(points: np.ndarray, operation: Any) -> np.ndarray:
    """In one call, as the vertices of a single line."""
    line = QgsGeometry()
    line.fromWkb(struct.pack("<BII", 1, 2, len(points)) + points.astype("<f8").tobytes())
    try:
        line.transform(operation)
    except QgsCsException as error:
        raise TransformError from error
    result = np.frombuffer(line.asWkb().data(), np.float64, offset=9).reshape(-1, 2)
    if not operation.isValid() or not np.isfinite(result).all():
        raise TransformError
    return result


def _is_hollow(crs: Any) -> bool:
    return bool(crs.isValid() and not crs.toWkt())


def _respelled(proj: str) -> Any:
    """The CRS under a spelling whose entry in the cache is sound.

    Emptying the cache instead would make this short-lived thread the maker of the common systems.
    """
    while _is_hollow(crs := QgsCoordinateReferenceSystem.fromProj(proj)) and " " in proj:
        proj = proj.replace(" ", "  ", 1)
    return crs
