"""The plane that lengths are measured in, and the ways into and out of it."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProcessingException,
    QgsUnitTypes,
)

from ...core.geometry import globe
from ...core.geometry.segments import Segments
from ..about import tr
from ..compat import METRES
from ..running.job import Job
from .source import Source

#: A layer's own CRS serves if it is this true to the ground: its straight lines then stay straight.
TRUE_ENOUGH = 0.001
_STEP = 10.0


class TransformError(Exception):
    """Some coordinates have no place in the other CRS."""


def transform(xy: np.ndarray, source: Any, target: Any, context: Any) -> np.ndarray:
    """Transform points ``(..., 2)`` in one call, as the vertices of a single line."""
    if not xy.size or source == target or not (source.isValid() and target.isValid()):
        return xy
    operation = QgsCoordinateTransform(source, target, context.transformContext())
    line = QgsGeometry()
    line.fromWkb(struct.pack("<BII", 1, 2, xy.size // 2) + xy.astype("<f8").tobytes())
    try:
        line.transform(operation)
    except QgsCsException as error:
        raise TransformError from error
    result = np.frombuffer(line.asWkb().data(), np.float64, offset=9).reshape(xy.shape).copy()
    if not operation.isValid() or not np.isfinite(result).all():
        raise TransformError
    return result


def crs_name(crs: Any) -> str:
    return crs.authid() or crs.toProj() or crs.description()


def metres_per_unit(crs: Any) -> float:
    return QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), METRES) if crs.isValid() else 1.0


@dataclass(frozen=True)
class Plane:
    crs: Any  #: invalid when the layers have none, and are measured in plain units
    output_crs: Any
    context: Any
    conformal: bool = False  #: chosen here, so one factor undoes its stretch at any place
    correction: float = 1.0  #: for the CRS's scale here, such as UTM's 0.9996

    @property
    def _unit(self) -> float:
        return metres_per_unit(self.crs) * self.correction

    @property
    def name(self) -> str:
        return crs_name(self.crs) if self.crs.isValid() else tr("plain units, with no CRS")

    def project(self, xy: np.ndarray, source: Source) -> np.ndarray:
        try:
            return transform(xy, source.crs, self.crs, self.context) * self._unit
        except TransformError:
            message = tr(
                "its coordinates cannot be transformed from {source} to {target}. Check its CRS."
            )
            raise source.error(
                message.format(source=crs_name(source.crs), target=self.name)
            ) from None

    def segments(self, segments: Segments, source: Source) -> Segments:
        return Segments(self.project(segments.xy, source), segments.ids)

    def unproject(self, xy: np.ndarray, crs: Any = None) -> np.ndarray:
        """Back to a CRS; the outputs' by default."""
        crs = self.output_crs if crs is None else crs
        try:
            return transform(xy / self._unit, self.crs, crs, self.context)
        except TransformError:
            message = tr("The results cannot be transformed to {crs}. Check the layers' CRS.")
            raise QgsProcessingException(message.format(crs=crs_name(crs))) from None

    def ground_scales(self, xy: np.ndarray) -> np.ndarray:
        """The most and fewest true metres for a measured one, at each point; 1 where unknown."""
        stencil = (xy[:, None] + [(0, 0), (_STEP, 0), (0, _STEP)]) / self._unit
        try:
            if self.crs.isValid():
                return globe.ground_scales(
                    transform(stencil, self.crs, _wgs84(), self.context), _STEP
                )
        except TransformError:
            pass
        return np.ones((len(xy), 2))

    def distortion(self, xy: np.ndarray) -> float:
        """The largest relative error of a length at these points."""
        return float(np.abs(1 / np.maximum(self.ground_scales(xy), 1e-9) - 1).max())


def sample(xy: np.ndarray) -> np.ndarray:
    """A few hundred of the points, with the outermost among them."""
    xy = xy.reshape(-1, 2)
    extremes = [pick(axis) for axis in xy.T for pick in (np.argmin, np.argmax)]
    return np.concatenate([xy[extremes], xy[:: len(xy) // 300 + 1]])


def choose_plane(job: Job, samples: Sequence[tuple[Source, np.ndarray]]) -> Plane:
    """The plane for line layers, given some points of each. The first sets the outputs' CRS."""
    given, first = _measure_crs(job), samples[0][0]
    for source, xy in samples:
        check_possible(source, xy)
    if given.isValid():
        return Plane(given, first.crs if first.crs.isValid() else given, job.context)
    if not any(source.crs.isValid() for source, _ in samples):
        return Plane(first.crs, first.crs, job.context)
    for source, _ in samples:
        require_crs(source)

    places = np.concatenate([_on_earth(source, xy) for source, xy in samples])
    # In an order that does not depend on which layer is the reference.
    for crs in sorted((s.crs for s, _ in samples if not s.crs.isGeographic()), key=crs_name):
        own = Plane(crs, first.crs, job.context)
        try:
            xy = transform(places, _wgs84(), crs, job.context) * metres_per_unit(crs)
        except TransformError:
            continue
        if own.distortion(xy) <= TRUE_ENOUGH:
            scales = own.ground_scales(xy)
            correction = float(scales.min() + scales.max()) / 2
            return own if abs(correction - 1) < 1e-5 else replace(own, correction=correction)
    local = QgsCoordinateReferenceSystem.fromProj(
        "+proj=stere +lon_0={:.3f} +lat_0={:.3f} +datum=WGS84 +units=m".format(
            *globe.centre(places)
        )
    )
    return Plane(local, first.crs, job.context, conformal=True)


def require_crs(source: Source) -> None:
    if not source.crs.isValid():
        raise source.error(
            tr("it has no CRS. Set one, or name it as the CRS to measure in (MEASURE_CRS).")
        )


def check_possible(source: Source, xy: np.ndarray) -> None:
    """Refuse coordinates that are no place on Earth in the layer's CRS."""
    crs, context = source.crs, source.job.context
    if crs.isGeographic():
        wrong = (np.abs(xy) > (360, 90)).any(axis=1)
    elif not crs.isValid() or not _is_on_earth(crs, context):
        return
    else:
        try:
            back = transform(transform(xy, crs, _wgs84(), context), _wgs84(), crs, context)
        except TransformError:
            back = np.full(xy.shape, np.inf)
        error, x = (np.abs(v) * metres_per_unit(crs) for v in (back - xy, xy[:, 0]))
        # A world map may run on past the antimeridian, and comes back a full turn away.
        error[(x > 1.5e7) & (x < 4.1e7), 0] = 0
        wrong = (error > 1000).any(axis=1)
    if wrong.any():
        x, y = xy[wrong][np.abs(xy[wrong]).max(axis=1).argmax()]
        raise source.error(
            tr(
                "coordinates such as {x:.10g}, {y:.10g} are impossible in its CRS, {crs}. "
                "Set the right CRS."
            ).format(x=x, y=y, crs=crs_name(crs))
        )


def _is_on_earth(crs: Any, context: Any) -> bool:
    operation = QgsCoordinateTransform(crs, _wgs84(), context.transformContext())
    return bool(operation.isValid() and operation.instantiatedCoordinateOperationDetails().proj)


def _on_earth(source: Source, xy: np.ndarray) -> np.ndarray:
    try:
        return transform(xy, source.crs, _wgs84(), source.job.context)
    except TransformError:
        message = tr(
            "its CRS, {crs}, cannot be transformed to places on Earth. "
            "Give a CRS to measure in (MEASURE_CRS)."
        )
        raise source.error(message.format(crs=crs_name(source.crs))) from None


def _measure_crs(job: Job) -> Any:
    crs = job.get("Crs", "MEASURE_CRS")
    value = job.parameters.get("MEASURE_CRS")
    if crs.isGeographic() or (isinstance(value, str) and value and not crs.isValid()):
        message = tr(
            "The CRS to measure in (MEASURE_CRS) must be a projected one, and {crs} is not."
        )
        raise QgsProcessingException(message.format(crs=crs_name(crs) or value))
    return crs


def _wgs84() -> Any:
    return QgsCoordinateReferenceSystem("EPSG:4326")
