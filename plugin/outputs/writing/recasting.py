"""An input's geometries in the type and the CRS of an output."""

from __future__ import annotations

import struct
from functools import cached_property
from typing import Any

from qgis.core import QgsCsException, QgsGeometry, QgsMultiCurve, QgsMultiLineString, QgsWkbTypes

from ....core.geometry import wkb
from ...about import tr
from ...compat import wkb_type
from ...inputs.crs import EQUATOR, metres_per_unit, operation_between
from ...inputs.linework import curves_of
from ...inputs.projection import Plane
from ...inputs.source import Source

#: In metres. A longer segment is divided for another CRS, which would draw it elsewhere.
_LONGEST_SEGMENT = 1000
#: In bytes: a line of two points. A shorter record is empty, which some formats cannot hold.
_SHORTEST_WKB = 41


class Recaster:
    """If ``straight``, curves become segments."""

    def __init__(self, source: Source, plane: Plane, crs: Any, straight: bool) -> None:
        self._source, self._straight = source, straight
        given = source.crs if source.crs.isValid() else plane.crs
        self._operation = operation_between(given, crs, source.job.context)
        self._moves = source.crs.isValid() and source.crs != crs
        self._reprojects = not self._operation.isShortCircuited()
        self._longest = _LONGEST_SEGMENT / metres_per_unit(source.crs)

    @cached_property
    def kind(self) -> Any:
        """The output's geometry type."""
        kind = line_type(self._source)
        return QgsWkbTypes.linearType(kind) if self._straight else kind

    @cached_property
    def _fitting(self) -> tuple[Any, Any]:
        return self.kind, QgsWkbTypes.singleType(self.kind)

    def records(self, records: list[bytes]) -> list[bytes | None]:
        """The WKB in the output's type, or None where it takes more than a header to make it so."""
        if self._reprojects:
            return [None] * len(records)
        multi, single = (struct.pack("<BI", 1, int(getattr(x, "value", x))) for x in self._fitting)
        starts = {multi: b"", single: multi + struct.pack("<I", 1)}
        return [
            None if len(x) < _SHORTEST_WKB or (new := starts.get(x[:5])) is None else new + x
            for x in records
        ]

    def geometry(self, feature: Any, geometry: Any) -> Any:
        """A geometry's lines in the output's type and CRS; None if it has none, as a pin."""
        if geometry is None or geometry.isNull():
            return None
        if (kind := geometry.wkbType()) == self.kind and not self._reprojects:
            return geometry
        if kind in self._fitting:
            geometry = QgsGeometry(geometry)
            geometry.convertToMultiType()
        else:
            lines = curves_of(geometry, False) or curves_of(geometry, self._source.outlines)
            if not lines:
                return None
            geometry = _collect(lines, self.kind)
        if not self._reprojects:
            return geometry
        if self._moves and geometry.length() > self._longest and self._may_divide(geometry):
            geometry = geometry.densifyByDistance(self._longest)
        try:
            geometry.transform(self._operation)
        except QgsCsException:
            message = tr("feature {id} cannot be transformed to the output's CRS.")
            raise self._source.error(message.format(id=feature.id())) from None
        return geometry

    def _may_divide(self, geometry: Any) -> bool:
        """Not a curve, nor a line that takes the short way across the antimeridian."""
        width = geometry.boundingBox().width() * metres_per_unit(self._source.crs)
        return bool(width < EQUATOR / 2 and not QgsWkbTypes.isCurvedType(self.kind))


def line_type(source: Source) -> Any:
    """The type of the source's lines, as multi-part: files often mix single and multi-lines."""
    codes = source.line_codes
    kind = wkb_type("MultiCurve" if any(map(wkb.is_curved, codes)) else "MultiLineString")
    kind = QgsWkbTypes.addZ(kind) if any(map(wkb.has_z, codes)) else kind
    return QgsWkbTypes.addM(kind) if any(map(wkb.has_m, codes)) else kind


def _collect(curves: list[Any], kind: Any) -> Any:
    curved = QgsWkbTypes.isCurvedType(kind)
    whole = QgsMultiCurve() if curved else QgsMultiLineString()
    for curve in curves:
        part = curve if curved else curve.curveToLine()
        part.addZValue(0) if QgsWkbTypes.hasZ(kind) else part.dropZValue()
        part.addMValue(0) if QgsWkbTypes.hasM(kind) else part.dropMValue()
        whole.addGeometry(part)
    return QgsGeometry(whole)
