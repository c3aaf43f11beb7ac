"""A layer's segments with their Z in metres, for joining only the lines on one level."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from osgeo import osr

from ...core.geometry import Segments
from ...core.routing import SegmentsZ, clip_z
from ..about import tr
from .crs import metres_per_unit
from .lines import Inputs
from .projection import Plane
from .source import Source


def layers_with_z(inputs: Inputs) -> list[Segments]:
    """``inputs.layers``, read again as ``SegmentsZ`` where they have Z."""
    raised = (read_with_z(source, inputs.plane) for source in inputs.sources)
    return [
        flat if layer is None else clip_z(layer, inputs.area)
        for flat, layer in zip(inputs.layers, raised)
    ]


def read_with_z(source: Source, plane: Plane) -> SegmentsZ | None:
    """The whole layer in the plane. None, with a warning, if it has no Z."""
    drawn = SegmentsZ.from_xyz(*source.vertices_with_z())
    if np.isnan(drawn.z).all():
        message = tr("it has no Z, so its lines join at every shared vertex (JOIN).")
        source.job.warn(source.describe(message))
        return None
    unit = metres_per_z(source)
    if unit != 1:
        message = tr("its Z is read in its CRS's unit, of {metres:.4g} m.")
        source.job.say(source.describe(message.format(metres=unit)))
    placed = SegmentsZ(plane.project(drawn.xy, source), drawn.ids, drawn.z * unit)
    return placed.cut(lambda numbered: plane.segments(Segments(drawn.xy, numbered.ids), source))


def metres_per_z(source: Source) -> float:
    """The CRS's unit of height, if it has one; else that of x and y, unless those are angles."""
    crs, system = source.crs, osr.SpatialReference()
    if crs.isValid():
        with suppress(RuntimeError):  # Older QGIS leaves the heights out of an EPSG code's WKT.
            system.SetFromUserInput(crs.authid() if "EPSG" in crs.authid() else crs.toWkt())
    if system.IsCompound():
        return float(system.GetTargetLinearUnits("VERT_CS"))
    return 1.0 if crs.isGeographic() else metres_per_unit(crs)
