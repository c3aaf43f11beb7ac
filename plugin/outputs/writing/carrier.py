"""Copying an input's features to an output, whatever their fields and geometries are."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import count, islice
from typing import Any

from qgis.core import (
    QgsCsException,
    QgsGeometry,
    QgsMultiCurve,
    QgsMultiLineString,
    QgsWkbTypes,
)

from ....core.errors import Progress, silent
from ....core.geometry import wkb
from ...about import tr
from ...compat import is_text, wkb_type
from ...inputs.attributes import as_text
from ...inputs.crs import EQUATOR, metres_per_unit, operation_between
from ...inputs.linework import curves_of
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...running.job import Job
from ..destinations.destination import Destination
from ..project.presentation import Look
from .field_names import RICH_FORMATS, added_fields, inherited_fields, needs_text
from .sink import TEXT_BYTES, Sink

#: In metres. A longer segment is divided for another CRS, which would draw it elsewhere.
_LONGEST_SEGMENT = 1000
#: The progress bar moves after so many features.
_STEP = 500


class Carrier:
    """An output of a source's features, with fields of ours after the source's own.

    Where a field of the source has the name of one of ``ours``, ours is numbered, unless it is
    among the ``fixed``, which scripts rely on. ``repeated`` says that a feature may be written
    more than once, and ``straight`` that curves become segments. ``crs`` is the plane's output
    CRS unless it is given.
    """

    def __init__(
        self,
        job: Job,
        name: str,
        source: Source,
        plane: Plane,
        ours: Sequence[Any] = (),
        *,
        fixed: Collection[str] = (),
        repeated: bool = False,
        straight: bool = False,
        crs: Any = None,
    ) -> None:
        self._job, self._name, self._source = job, name, source
        target = Destination.of(job, name)
        self._suffix = target.place.path.suffix.lower() if target.place else ""
        self._straight = straight or self._suffix not in RICH_FORMATS
        self.crs = plane.output_crs if crs is None else crs
        self._operation = operation_between(
            source.crs if source.crs.isValid() else plane.crs, self.crs, job.context
        )
        self._moves = source.crs.isValid() and source.crs != self.crs
        self._reprojects = not self._operation.isShortCircuited()
        self._longest = _LONGEST_SEGMENT / metres_per_unit(source.crs)
        self.inherited = inherited_fields(source, self._suffix, target.own_columns, fixed, repeated)
        self.ours = added_fields(source, ours, self.inherited)
        self.fields = self.inherited + self.ours
        own = list(source.features.fields())
        self._to_text = [i for i, field in enumerate(own) if needs_text(field, self._suffix)]
        self._texts = [i for i, f in enumerate(self.inherited) if is_text(f)]
        self._warned: set[tuple[int, str]] = set()

    @cached_property
    def kind(self) -> Any:
        """The output's geometry type."""
        kind = line_type(self._source)
        return QgsWkbTypes.linearType(kind) if self._straight else kind

    @cached_property
    def _fitting(self) -> tuple[Any, Any]:
        return self.kind, QgsWkbTypes.singleType(self.kind)

    def write(
        self,
        rows: Iterable[tuple[Any, Any, Sequence[Any]]],
        look: Look,
        kind: str | None = None,
        progress: Progress = silent,
    ) -> None:
        """Write rows of a feature, a geometry in the source's CRS or None, and our values.

        Given their ``kind``, the geometries are ours, and are in the output's CRS already.
        """
        wkb = wkb_type(kind) if kind else self.kind
        sink = Sink(self._job, self._name, self.fields, wkb, self.crs, look, self.inherited)
        rows, total = iter(rows), max(len(self._source), 1)
        for done in count(0, _STEP):
            batch = [
                (
                    shape if kind else self.geometry(feature, shape),
                    [*self.attributes(feature), *own],
                )
                for feature, shape, own in islice(rows, _STEP)
            ]
            if not batch:
                break
            sink.add(batch)
            progress(min(done / total, 1))
        sink.close()

    def attributes(self, feature: Any) -> list[Any]:
        """The feature's values for the ``inherited`` fields."""
        values = feature.attributes()
        for index in self._to_text:
            values[index] = as_text(values[index])
        for index in self._texts:
            text = values[index]
            if type(text) is str and (not text.isascii() or len(text) > TEXT_BYTES):
                self._check_text(index, text, feature)
        return values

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

    def _check_text(self, index: int, text: str, feature: Any) -> None:
        if "\ufffd" in text:
            fault = tr(
                "its field “{field}” has letters that could not be decoded, as in feature {id}. "
                "Set the data source encoding in the layer's properties."
            )
        elif self._suffix == ".shp" and len(text.encode(errors="replace")) > TEXT_BYTES:
            fault = tr(
                "its field “{field}” is too long for a Shapefile and is cut short, as in feature "
                "{id}. A GeoPackage keeps it whole."
            )
        else:
            return
        if (index, fault) not in self._warned:
            self._warned.add((index, fault))
            field = self._source.features.fields()[index].name()
            self._job.warn(self._source.describe(fault.format(field=field, id=feature.id())))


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
