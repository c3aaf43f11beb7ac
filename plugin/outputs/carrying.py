"""Copying an input's features to an output, whatever their fields and geometries are."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any

from qgis.core import (
    QgsCsException,
    QgsField,
    QgsGeometry,
    QgsMultiCurve,
    QgsMultiLineString,
    QgsWkbTypes,
)

from ...core.geometry import wkb
from ..about import tr
from ..compat import FIELD_TYPES, is_text, wkb_type
from ..inputs.attributes import as_text, is_binary, is_nested
from ..inputs.crs import EQUATOR, metres_per_unit, operation_between
from ..inputs.linework import curves_of
from ..inputs.projection import Plane
from ..inputs.source import Source
from ..running.job import Job
from .destinations import destination
from .presentation import Look
from .writing import Sink

#: The most bytes in a Shapefile's text, and in a field's name.
_SHAPEFILE_TEXT, _SHORT_NAME = 254, 10
#: In metres. A longer segment is divided for another CRS, which would draw it elsewhere.
_LONGEST_SEGMENT = 1000
#: Formats that store curves and bytes. So do memory and databases, which have no suffix.
_RICH_FORMATS = ("", ".gpkg", ".sqlite")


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
        self._suffix = _suffix(job, name)
        self._straight = straight or self._suffix not in _RICH_FORMATS
        self.crs = plane.output_crs if crs is None else crs
        self._operation = operation_between(
            source.crs if source.crs.isValid() else plane.crs, self.crs, job.context
        )
        self._moves = source.crs.isValid() and source.crs != self.crs
        self._longest = _LONGEST_SEGMENT / metres_per_unit(source.crs)
        self.inherited = inherited_fields(job, name, source, fixed, repeated)
        self.ours = self._numbered(ours)
        self.fields = self.inherited + self.ours
        #: What each field of ours is called in the output.
        self.names = {asked.name(): given.name() for asked, given in zip(ours, self.ours)}
        own = list(source.features.fields())
        self._to_text = [i for i, field in enumerate(own) if _needs_text(field, self._suffix)]
        self._texts = [i for i, f in enumerate(self.inherited) if is_text(f)]
        self._warned: set[tuple[int, str]] = set()

    @cached_property
    def kind(self) -> Any:
        """The output's geometry type."""
        kind = line_type(self._source)
        return QgsWkbTypes.linearType(kind) if self._straight else kind

    def write(self, rows: Iterable[tuple[Any, Any, Sequence[Any]]], look: Look) -> None:
        """Write rows of a feature, a geometry in the source's CRS or None, and our values."""
        sink = Sink(self._job, self._name, self.fields, self.kind, self.crs, look, self.inherited)
        sink.add(
            (self.geometry(feature, geometry), [*self.attributes(feature), *values])
            for feature, geometry, values in rows
        )
        sink.close()

    def attributes(self, feature: Any) -> list[Any]:
        """The feature's values for the ``inherited`` fields."""
        values = feature.attributes()
        for index in self._to_text:
            values[index] = as_text(values[index])
        for index in self._texts:
            if type(values[index]) is str:
                self._check_text(index, values[index], feature)
        return values

    def geometry(self, feature: Any, geometry: Any) -> Any:
        """A geometry's lines in the output's type and CRS; None if it has none, as a pin."""
        if geometry is None or geometry.isNull():
            return None
        if QgsWkbTypes.multiType(geometry.wkbType()) == self.kind:
            geometry = QgsGeometry(geometry)
            geometry.convertToMultiType()
        else:
            lines = curves_of(geometry, False) or curves_of(geometry, self._source.outlines)
            if not lines:
                return None
            geometry = _collect(lines, self.kind)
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

    def _numbered(self, ours: Sequence[Any]) -> list[Any]:
        used = {field.name().lower() for field in self.inherited}
        taken = used | {field.name().lower() for field in ours}
        fields = [QgsField(field) for field in ours]
        for field in fields:
            old = field.name()
            if old.lower() in used:
                field.setName(_free_name(old, taken))
                message = tr("it has a field “{old}” already, so the new one is called “{new}”.")
                self._job.say(self._source.describe(message.format(old=old, new=field.name())))
            used.add(field.name().lower())
        return fields

    def _check_text(self, index: int, text: str, feature: Any) -> None:
        if "\ufffd" in text:
            fault = tr(
                "its field “{field}” has letters that could not be decoded, as in feature {id}. "
                "Set the data source encoding in the layer's properties."
            )
        elif self._suffix == ".shp" and len(text.encode(errors="replace")) > _SHAPEFILE_TEXT:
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


def inherited_fields(
    job: Job, name: str, source: Source, ours: Iterable[str], repeated: bool = False
) -> list[Any]:
    """The source's fields, with lists and JSON as text, under names that the output can hold.

    A field is numbered if its name, in any case, is an earlier field's, one of ``ours``, or that
    of a GeoPackage's own column.
    """
    suffix = _suffix(job, name)
    fields = [
        QgsField(field.name(), FIELD_TYPES["U"]) if _needs_text(field, suffix) else QgsField(field)
        for field in source.features.fields()
    ]
    used = {own.lower() for own in ours}
    if suffix == ".gpkg":
        used |= {"geom"} if not repeated and _fid_is_a_key(source) else {"geom", "fid"}
    taken = used | {field.name().lower() for field in fields}
    for field in fields:
        old = field.name()
        if old.lower() in used:
            field.setName(_free_name(old, taken))
            message = tr("its field “{old}” is called “{new}” in the output.")
            job.say(source.describe(message.format(old=old, new=field.name())))
        used.add(field.name().lower())
    return fields


def line_type(source: Source) -> Any:
    """The type of the source's lines, as multi-part: files often mix single and multi-lines."""
    codes = source.line_codes
    kind = wkb_type("MultiCurve" if any(map(wkb.is_curved, codes)) else "MultiLineString")
    kind = QgsWkbTypes.addZ(kind) if any(map(wkb.has_z, codes)) else kind
    return QgsWkbTypes.addM(kind) if any(map(wkb.has_m, codes)) else kind


def _suffix(job: Job, name: str) -> str:
    place = destination(job.parameters.get(name), job.context)
    return place.path.suffix.lower() if place else ""


def _needs_text(field: Any, suffix: str) -> bool:
    return is_nested(field) or (is_binary(field) and suffix not in _RICH_FORMATS)


def _free_name(name: str, taken: set[str]) -> str:
    """The name with the first number that makes it new, short enough for a Shapefile."""
    number = 1
    while (new := f"{name[: _SHORT_NAME - 1 - len(str(number))]}_{number}").lower() in taken:
        number += 1
    taken.add(new.lower())
    return new


def _fid_is_a_key(source: Source) -> bool:
    names = [field.name().lower() for field in source.features.fields()]
    if "fid" not in names:
        return True
    values = list(source.values(source.features.fields()[names.index("fid")].name()).values())
    return all(type(v) is int and v >= 0 for v in values) and len(set(values)) == len(values)


def _collect(curves: list[Any], kind: Any) -> Any:
    curved = QgsWkbTypes.isCurvedType(kind)
    whole = QgsMultiCurve() if curved else QgsMultiLineString()
    for curve in curves:
        part = curve if curved else curve.curveToLine()
        part.addZValue(0) if QgsWkbTypes.hasZ(kind) else part.dropZValue()
        part.addMValue(0) if QgsWkbTypes.hasM(kind) else part.dropMValue()
        whole.addGeometry(part)
    return QgsGeometry(whole)
