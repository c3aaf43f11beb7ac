"""The plane that lengths are measured in, and the ways into and out of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FlatNormError
from ..geometry import bending, globe, plane
from ..geometry.segments import Segments
from ..geometry.touching import split_at_touches
from ..wording.translation import tr
from .projector import Located, Projector, TransformError

#: In metres: the step over which the stretch of a plane is measured.
_STEP = 10.0
#: In metres: a vertex this near a segment is on it, as it is for the mesh.
_TOUCHING = 1e-3
#: In metres. A shorter segment bends too little to leave the vertices that lie on it.
_MAY_PART = 50
#: So many points of a layer show where it lies and how it is stretched.
_SAMPLE = 300


@dataclass(frozen=True)
class Plane:
    crs: Any  #: none when the layers have none, and are measured in plain units
    output_crs: Any
    projector: Projector
    conformal: bool = False  #: chosen here, so one factor undoes its stretch at any place
    correction: float = 1.0  #: for the CRS's scale here, such as UTM's 0.9996

    @property
    def _unit(self) -> float:
        return self.projector.metres_per_unit(self.crs) * self.correction

    @property
    def name(self) -> str:
        known = self.projector.is_known(self.crs)
        return self.projector.name(self.crs) if known else tr("plain units, with no CRS")

    def project(self, xy: Array, source: Located) -> Array:
        try:
            return self.projector.transform(xy, source.crs, self.crs) * self._unit
        except TransformError:
            message = tr(
                "its coordinates cannot be transformed from {source} to {target}. Check its CRS."
            )
            names = {"source": self.projector.name(source.crs), "target": self.name}
            raise source.error(message.format(**names)) from None

    def segments(self, segments: Segments, source: Located) -> Segments:
        """The segments in this plane, each following the line that its own CRS draws."""
        if self.bends(source) and source.outlines:
            # Neighbours' boundaries stay one line only if both are divided alike.
            segments = split_at_touches(segments, *may_part(self.projector, source, segments.xy))
        placed = Segments(self.project(segments.xy, source), segments.ids)
        if not self.bends(source):
            return placed

        def project(xy: Array) -> Array:
            try:
                return self.projector.transform(xy, source.crs, self.crs) * self._unit
            except TransformError:
                return np.full(xy.shape, np.nan)

        return bending.follow_bends(segments.xy, placed, project, self.projector.period(source.crs))

    def bends(self, source: Located) -> bool:
        """Whether the source's straight lines may be curves here."""
        known = all(map(self.projector.is_known, (self.crs, source.crs)))
        return bool(known and source.crs != self.crs)

    def unproject(self, xy: Array, crs: Any = None) -> Array:
        """Back to a CRS; the outputs' by default."""
        crs = self.output_crs if crs is None else crs
        try:
            return self.projector.transform(xy / self._unit, self.crs, crs)
        except TransformError:
            message = tr("The results cannot be transformed to {crs}. Check the layers' CRS.")
            raise FlatNormError(message.format(crs=self.projector.name(crs))) from None

    def ground_scales(self, xy: Array) -> Array:
        """The most and fewest true metres for a measured one, at each point; 1 where unknown."""
        stencil = (xy[:, None] + [(0, 0), (_STEP, 0), (0, _STEP)]) / self._unit
        try:
            if self.projector.is_known(self.crs):
                places = self.projector.transform(stencil, self.crs, self.projector.wgs84())
                return globe.ground_scales(places, _STEP)
        except TransformError:
            pass
        return np.ones((len(xy), 2))

    def distortion(self, xy: Array) -> float:
        """The largest relative error of a length at these points."""
        return float(np.abs(1 / np.maximum(self.ground_scales(xy), 1e-9) - 1).max())


def may_part(projector: Projector, source: Located, xy: Array) -> tuple[Array, float]:
    """Which segments could bend away from a vertex on them, and how near that is, in its CRS."""
    unit = projector.metres_per_unit(source.crs)
    wraps = np.abs(plane.vectors(xy)[:, 0]) > projector.period(source.crs) / 2
    return (plane.lengths(xy) * unit > _MAY_PART) & ~wraps, _TOUCHING / unit


def sample(xy: Array) -> Array:
    """A few hundred of the points, with the outermost among them."""
    xy = xy.reshape(-1, 2)
    extremes = [pick(axis) for axis in xy.T for pick in (np.argmin, np.argmax)]
    return np.concatenate([xy[extremes], xy[:: len(xy) // _SAMPLE + 1]])
