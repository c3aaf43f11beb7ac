"""One open layer output."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFieldConstraints,
    QgsFields,
    QgsGeometry,
    QgsRemappingProxyFeatureSink,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...about import tr
from ...compat import FIELD_TYPES, close_sink, is_text, wkb_type
from ...running.job import Job
from ..destinations.datasets import gdal_failures
from ..destinations.destination import Destination
from ..drafts.staging import Output
from ..drafts.verifying import check_count
from ..geopackage.filling import Filler
from ..postgis.tables import ServerTable
from ..project.presentation import Look
from .wkb_records import Records, records_of_lines

#: Features are handed over this many at a time: few enough to stay in the cache.
_BATCH = 500
#: The most that a Shapefile or a MapInfo table holds in a text field.
TEXT_BYTES = 254
_SHORT_TEXT = ("ESRI Shapefile", "MapInfo File")
#: A Shapefile's integer field that is any wider is read back as a decimal one.
_INTEGER_DIGITS = 18
#: These formats pad text to its field's width, which in a large layer would be most of the file.
_NARROW = {"kind": 24}
#: How text starts that would be taken for a formula. XLSX and ODS cells are typed as text.
_FORMULAS = {"CSV": ("=", "+", "-", "@", "\t", "\r"), "ODS": ("of:=",)}
_NO_GEOMETRY, _LINES = wkb_type("NoGeometry"), wkb_type("MultiLineString")

Row = tuple[Any, list[Any]]


class Sink:
    """An open output. Close it before opening another: a database takes one writer at a time.

    Users' text may land in any field of ours. It stays text in a spreadsheet, and a warning says if
    a format cuts it short. The fields that are ``copied`` from an input stay as they were there.
    """

    def __init__(
        self,
        job: Job,
        name: str,
        fields: list[Any],
        kind: Any,
        crs: Any,
        look: Look,
        copied: Collection[Any] = (),
        target: Destination | None = None,
    ) -> None:
        target = target or Destination.of(job, name)
        self._job, self._driver, self._label = job, target.driver, target.label
        self._guarded = [i for i, f in enumerate(fields) if is_text(f) and f not in copied]
        self.fields = QgsFields()
        for index, field in enumerate(map(QgsField, fields)):
            # A copied field's values may now repeat, or be NULL.
            field.setConstraints(QgsFieldConstraints())
            if target.provider == "spatialite" and field.type() == FIELD_TYPES["b"]:
                field = QgsField(field.name(), FIELD_TYPES["i"])  # It has no other.
            if self._driver in _SHORT_TEXT and is_text(field) and field.length() <= 0:
                narrow = index in self._guarded and _NARROW.get(field.name())
                field.setLength(narrow or TEXT_BYTES)
            elif self._driver == "ESRI Shapefile" and field.type() == FIELD_TYPES["i"]:
                field.setLength(field.length() if field.length() > 0 else _INTEGER_DIGITS)
            self.fields.append(field)
        self._output = Output(name, target, look, self.fields, kind, crs)
        self._sink = job.staging.open(self._output)
        self._output.close = self.close
        job.cleanup.callback(self._release)
        self._cut: set[int] = set()
        self._shapeless = 0
        self._blanks: list[Any] = []
        self._filler: Filler | None = None
        new_package = self._driver == "GPKG" and not target.appending
        #: What is added to a PostGIS table waits here, and goes in as one transaction.
        self._held: list[Any] | None = None
        if target.appending and target.table:
            self._held, self._output.append = [], partial(self._append, target.table)
        self._may_fill = new_package and QgsWkbTypes.flatType(kind) == kind != _NO_GEOMETRY
        #: Whether ``add`` may fill it too. Dates and bytes are left to GDAL, to be spelled its way.
        self.fills = self._may_fill and kind == _LINES and bool(self._output.path)
        self.fills &= all(
            f.isNumeric() or is_text(f) or f.type() == FIELD_TYPES["b"] for f in fields
        )

    def add(self, rows: Iterable[Row]) -> None:
        """Write pairs of a geometry, its WKB or None, and attribute values."""
        rows = iter(rows)
        while batch := list(islice(rows, _BATCH)):
            self._job.progress()
            if self.fills:
                geometries, values = zip(*batch)
                self.add_columns(geometries, list(zip(*values)))
                continue
            features = self._features(self._fit(batch))
            self._output.count += len(features)
            if self._held is not None:
                self._held += map(QgsFeature, features)
                continue
            with self._job.staging.blaming(self._output):
                if not self._sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
                    raise OSError(self._sink.lastError())

    def add_columns(self, geometries: Sequence[Any], columns: Sequence[Sequence[Any]]) -> None:
        """``add``, with a list of values for each field."""
        if self.fills:
            self.add_records(records_of_lines(geometries), list(columns))
        else:
            self.add((geometry, values) for geometry, *values in zip(geometries, *columns))

    def index(self) -> None:
        """If it ``fills``: make the spatial index now, as all the rows are there."""
        if self._filler:
            with self._job.staging.blaming(self._output):
                self._filler.index(self._job.progress)

    def amend(self, batch: int, columns: Mapping[int, Sequence[Any]]) -> None:
        """If it ``fills``: give the rows of one call of ``add_columns`` their last columns."""
        self._job.progress()
        last = {place - len(self.fields): own for place, own in columns.items()}
        if self._filler:
            with self._job.staging.blaming(self._output):
                self._filler.amend(batch, last)

    def _append(self, table: ServerTable) -> None:
        """Processing's own sink would commit them one by one."""
        context, output = self._job.context, self._output
        provider = context.getMapLayer(output.layer).dataProvider()
        mapping = QgsRemappingProxyFeatureSink(output.target.value.remappingDefinition(), provider)
        mapping.setExpressionContext(context.expressionContext())
        mapping.setTransformContext(context.transformContext())
        features = [each for row in self._held or () for each in mapping.remapFeature(row)]
        with self._job.staging.blaming(output):
            before = table.count()
            if not provider.addFeatures(features, QgsFeatureSink.Flag.FastInsert)[0]:
                raise OSError(provider.lastError())
            check_count(table.count() - before, len(features))

    def add_records(self, records: Records, columns: list[Any]) -> None:
        """Write geometries and a list of values for each field."""
        output = self._output
        if not (output.path and self._may_fill):
            self.add(zip(records.wkb, map(list, zip(*columns))))
            return
        self._job.progress()
        if self._filler is None:
            self.close()
            with self._job.staging.blaming(output):
                self._filler, output.close = Filler(output.path), self.close
                self._job.cleanup.callback(self._filler.close)
                self._filler.begin()
        output.count += len(records.wkb)
        # A field that is named as the table's key is that key.
        names, key = [name.lower() for name in self.fields.names()], self._filler.key.lower()
        ids = columns.pop(names.index(key)) if key in names else None
        with self._job.staging.blaming(output):
            self._filler.add(records.wkb, records.boxes, columns, ids)

    def close(self) -> None:
        filler, self._filler = self._filler, None
        if filler:
            with self._job.staging.blaming(self._output), closing(filler):
                filler.commit(self._job.progress)
            self._output.filled = True
        if self._sink is None:
            return
        with self._job.staging.blaming(self._output):
            with gdal_failures() as failures:
                if not close_sink(self._sink):
                    failures.append(self._sink.lastError())
                self._release()
            if failures:
                raise OSError(failures[0])
        if self._shapeless:
            message = tr(
                "The output “{name}” lacks {count:,} features that have no geometry: FlatGeobuf "
                "cannot hold them. A GeoPackage can."
            )
            self._job.warn(message.format(name=self._label, count=self._shapeless))

    def _release(self) -> None:
        """Most formats are written out only now."""
        sink, self._sink, self._output.close = self._sink, None, None
        if sink is not None:
            sip.delete(sink)
            self._job.staging.release(self._output)

    def _fit(self, batch: list[Row]) -> list[Row]:
        """The rows, as far as the format can hold them."""
        if self._driver == "FlatGeobuf":
            kept = [row for row in batch if _has_shape(row[0])]
            self._shapeless += len(batch) - len(kept)
            return kept
        if starts := _FORMULAS.get(self._driver):
            batch = [(geometry, list(values)) for geometry, values in batch]
            for index in self._guarded:
                for _, values in batch:
                    if isinstance(values[index], str) and values[index].startswith(starts):
                        values[index] = "'" + values[index]
        elif self._driver in _SHORT_TEXT:
            for index in sorted(set(self._guarded) - self._cut):
                texts = (values[index] for _, values in batch if isinstance(values[index], str))
                if any(len(text.encode(errors="replace")) > TEXT_BYTES for text in texts):
                    self._warn_of_cut(index)
        return batch

    def _warn_of_cut(self, index: int) -> None:
        self._cut.add(index)
        message = tr(
            "In the output “{name}”, text in the field “{field}” is cut short at {limit} bytes, "
            "the most that its format holds. A GeoPackage keeps it whole."
        )
        field = self.fields.at(index).name()
        self._job.warn(message.format(name=self._label, field=field, limit=TEXT_BYTES))

    def _features(self, batch: list[Row]) -> list[Any]:
        """To make a feature or a geometry costs more than to fill it, and a sink takes copies."""
        self._blanks += [QgsFeature(self.fields) for _ in range(len(batch) - len(self._blanks))]
        parsed, nothing = QgsGeometry(), QgsGeometry()
        for feature, (geometry, values) in zip(self._blanks, batch):
            if type(geometry) is bytes:
                parsed.fromWkb(geometry)
                feature.setGeometry(parsed)
            else:
                feature.setGeometry(nothing if geometry is None else geometry)
            feature.setAttributes(values)
        return self._blanks[: len(batch)]


def _has_shape(geometry: Any) -> bool:
    return type(geometry) is bytes or (geometry is not None and not geometry.isEmpty())
