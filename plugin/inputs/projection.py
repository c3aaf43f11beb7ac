"""The plane that lengths are measured in, and the ways into and out of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsProcessingException

from ...core.geometry import Segments, bending, globe, plane, split_at_touches
from ..about import tr
from ..running.job import Job
from ..running.number_lists import read_lengths
from .crs import (
    TransformError,
    crs_name,
    lasting,
    metres_per_unit,
    operation_between,
    period,
    transform,
    wgs84,
)
from .source import Source

#: A layer's own CRS serves if it is this true to the ground: its straight lines then stay straight.
TRUE_ENOUGH = 0.001
#: In metres: the step over which the stretch of a plane is measured.
_STEP = 10.0
#: In metres: a vertex this near a segment is on it, as it is for the mesh.
TOUCHING = 1e-3
#: In metres. A shorter segment bends too little to leave the vertices that lie on it.
_MAY_PART = 50
#: So many points of a layer show where it lies and how it is stretched.
_SAMPLE = 300
#: In metres. A point that comes back from WGS 84 further off than this is no place in its CRS.
_ROUND_TRIP = 1000
#: The parameters that say how far an algorithm looks. Nobody means one of 50 km in degrees.
_DISTANCES, _WIDEST_IN_DEGREES = ("SCALE", "SNAP", "MAX_SHIFT", "RADIUS"), 0.45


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
        """The segments in this plane, each following the line that its own CRS draws."""
        if self.bends(source) and source.outlines:
            # Neighbours' boundaries stay one line only if both are divided alike.
            segments = split_at_touches(segments, *may_part(segments.xy, source))
        placed = Segments(self.project(segments.xy, source), segments.ids)
        if not self.bends(source):
            return placed

        def project(xy: np.ndarray) -> np.ndarray:
            try:
                return transform(xy, source.crs, self.crs, self.context) * self._unit
            except TransformError:
                return np.full(xy.shape, np.nan)

        return bending.follow_bends(segments.xy, placed, project, period(source.crs))

    def bends(self, source: Source) -> bool:
        """Whether the source's straight lines may be curves here."""
        return bool(self.crs.isValid() and source.crs.isValid() and source.crs != self.crs)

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
                    transform(stencil, self.crs, wgs84(), self.context), _STEP
                )
        except TransformError:
            pass
        return np.ones((len(xy), 2))

    def distortion(self, xy: np.ndarray) -> float:
        """The largest relative error of a length at these points."""
        return float(np.abs(1 / np.maximum(self.ground_scales(xy), 1e-9) - 1).max())


def may_part(xy: np.ndarray, source: Source) -> tuple[np.ndarray, float]:
    """Which segments could bend away from a vertex on them, and how near that is, in its CRS."""
    unit = metres_per_unit(source.crs)
    wraps = np.abs(plane.vectors(xy)[:, 0]) > period(source.crs) / 2
    return (plane.lengths(xy) * unit > _MAY_PART) & ~wraps, TOUCHING / unit


def sample(xy: np.ndarray) -> np.ndarray:
    """A few hundred of the points, with the outermost among them."""
    xy = xy.reshape(-1, 2)
    extremes = [pick(axis) for axis in xy.T for pick in (np.argmin, np.argmax)]
    return np.concatenate([xy[extremes], xy[:: len(xy) // _SAMPLE + 1]])


def choose_plane(job: Job, samples: Sequence[tuple[Source, np.ndarray]]) -> Plane:
    """The plane for line layers, given some points of each. The first sets the outputs' CRS."""
    given, first = _measure_crs(job), samples[0][0]
    for source, xy in samples:
        check_possible(source, xy)
        if not source.crs.isGeographic() and (np.abs(xy) <= (360, 90)).all():
            _check_for_degrees(job, source)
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
            xy = transform(places, wgs84(), crs, job.context) * metres_per_unit(crs)
        except TransformError:
            continue
        if own.distortion(xy) <= TRUE_ENOUGH:
            scales = own.ground_scales(xy)
            correction = float(scales.min() + scales.max()) / 2
            return own if abs(correction - 1) < 1e-5 else replace(own, correction=correction)
    longitude, latitude = globe.centre(places)
    local = QgsCoordinateReferenceSystem.fromProj(
        f"+proj=stere +lon_0={longitude:.3f} +lat_0={latitude:.3f} +datum=WGS84 +units=m"
    )
    return Plane(lasting(local), first.crs, job.context, conformal=True)


def _check_for_degrees(job: Job, source: Source) -> None:
    """A layer in degrees can be measured in them, if the distances are given in degrees too."""
    batches = (batch for batch in source.segment_batches(QgsFeatureRequest()) if len(batch))
    if not globe.look_like_degrees(next(batches).xy):
        return
    if source.crs.isValid():
        message = tr("its coordinates look like degrees, but its CRS, {crs}, is not in degrees.")
        job.warn(source.describe(message.format(crs=crs_name(source.crs))))
        return
    given = [job.get("Double", name) for name in _DISTANCES if job.takes(name)]
    if job.takes("SCALES") and job.get("String", "SCALES").strip():
        given += read_lengths(job, "SCALES")
    message = tr(
        "it has no CRS, and its coordinates look like degrees, which would be taken for metres. "
        "Set its CRS, most likely to EPSG:4326."
    )
    if max(given, default=0) > _WIDEST_IN_DEGREES:
        raise source.error(message)
    job.warn(source.describe(message))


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
            back = transform(transform(xy, crs, wgs84(), context), wgs84(), crs, context)
        except TransformError:
            back = np.full(xy.shape, np.inf)
        error, x = (np.abs(v) * metres_per_unit(crs) for v in (back - xy, xy[:, 0]))
        # A world map may run on past the antimeridian, and comes back a full turn away.
        error[(x > 1.5e7) & (x < 4.1e7), 0] = 0
        wrong = (error > _ROUND_TRIP).any(axis=1)
    if wrong.any():
        x, y = xy[wrong][np.abs(xy[wrong]).max(axis=1).argmax()]
        raise source.error(
            tr(
                "coordinates such as {x:.10g}, {y:.10g} are impossible in its CRS, {crs}. "
                "Set the right CRS."
            ).format(x=x, y=y, crs=crs_name(crs))
        )


def _is_on_earth(crs: Any, context: Any) -> bool:
    operation = operation_between(crs, wgs84(), context)
    return bool(operation.isValid() and operation.instantiatedCoordinateOperationDetails().proj)


def _on_earth(source: Source, xy: np.ndarray) -> np.ndarray:
    try:
        return transform(xy, source.crs, wgs84(), source.job.context)
    except TransformError:
        message = tr(
            "its CRS, {crs}, cannot be transformed to places on Earth. "
            "Give a CRS to measure in (MEASURE_CRS)."
        )
        raise source.error(message.format(crs=crs_name(source.crs))) from None


def _measure_crs(job: Job) -> Any:
    crs = lasting(job.get("Crs", "MEASURE_CRS"))
    value = job.parameters.get("MEASURE_CRS")
    if crs.isGeographic() or (isinstance(value, str) and value and not crs.isValid()):
        message = tr(
            "The CRS to measure in (MEASURE_CRS) must be a projected one, and {crs} is not."
        )
        raise QgsProcessingException(message.format(crs=crs_name(crs) or value))
    return crs
