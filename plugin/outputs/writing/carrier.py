"""Copying an input's features to an output, whatever their fields and geometries are."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsGeometry,
)

from ....core.errors import Progress, silent
from ...about import tr
from ...compat import is_text, wkb_type
from ...inputs.attributes import as_text
from ...inputs.bulk import Rows
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...running.job import Job
from ..destinations.destination import Destination
from ..project.presentation import Look
from .field_names import RICH_FORMATS, added_fields, inherited_fields, needs_text
from .recasting import Recaster
from .sink import TEXT_BYTES, Sink

#: The progress bar moves after so many features.
_STEP = 500

Row = tuple[Any, Any, Sequence[Any]]
Values = Callable[[np.ndarray], Mapping[int, list[Any]]]
Parts = Callable[[Any], list[Any]]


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
        self._new_package = target.driver == "GPKG" and not target.appending
        self.crs = plane.output_crs if crs is None else crs
        straight = straight or self._suffix not in RICH_FORMATS
        self._lines = Recaster(source, plane, self.crs, straight)
        self.inherited = inherited_fields(source, self._suffix, target.own_columns, fixed, repeated)
        self.ours = added_fields(source, ours, self.inherited)
        self.fields = self.inherited + self.ours
        own = list(source.features.fields())
        self._to_text = [i for i, field in enumerate(own) if needs_text(field, self._suffix)]
        self._texts = [i for i, f in enumerate(self.inherited) if is_text(f)]
        self._warned: set[tuple[int, str]] = set()
        self._batches = source.rows(list(range(len(self.inherited))), shapes=True)
        job.cleanup.callback(self._batches.close)
        self._sink: Sink | None = None
        self._ahead: list[np.ndarray] = []  #: the ids in each batch that waits for our values

    def write(
        self,
        rows: Iterable[Row],
        look: Look,
        kind: str | None = None,
        progress: Progress = silent,
    ) -> None:
        """Write rows of a feature, a geometry in the source's CRS or None, and our values.

        Given their ``kind``, the geometries are ours, and are in the output's CRS already.
        """
        sink = self._open(wkb_type(kind) if kind else self._lines.kind, look)
        self._add_rows(sink, rows, bool(kind), progress)
        sink.close()

    def copy(
        self,
        look: Look,
        values: Values,
        reshaped: Container[int] = (),
        parts: Parts = lambda feature: [],
        more: Iterable[Row] = (),
        progress: Progress = silent,
    ) -> None:
        """Write every feature, many at a time, and then ``more`` rows as ``write`` does.

        One whose id is among the ``reshaped`` has a row for each of its ``parts``. ``values`` takes
        the id of each row, and gives columns by their places in ``fields``. The rest are NULL.
        """
        sink, done = self._sink or self._open(self._lines.kind, look), 0
        for batch, ids in enumerate(self._ahead):
            sink.amend(batch, values(ids))
            progress(min((done := done + len(ids)) / len(self._source), 1))
        for rows in self._batches:
            self._add_batch(sink, rows, values, reshaped, parts)
            progress(min((done := done + len(rows.ids)) / max(len(self._source), 1), 1))
        self._add_rows(sink, more, False, silent)
        sink.close()

    def copy_ahead(self, look: Look) -> Iterator[bool]:
        """Steps that begin a ``copy`` before our values are known, where the format allows that.

        The ``copy`` may follow any step, and must reshape no feature and add no row.
        """
        if not self._new_package:
            return
        sink = self._sink = self._open(self._lines.kind, look)
        yield True
        if sink.fills:
            for rows in self._batches:
                self._add_batch(sink, rows, lambda ids: {})
                self._ahead.append(rows.ids)
                yield True
            sink.index()

    def _add_batch(
        self,
        sink: Sink,
        rows: Rows,
        values: Values,
        reshaped: Container[int] = (),
        parts: Parts = lambda feature: [],
    ) -> None:
        ids, columns = rows.ids, rows.columns
        geometries, counts = self._geometries(rows, reshaped, parts)
        if len(geometries) > len(ids):
            each = np.arange(len(ids)).repeat(counts).tolist()
            ids, columns = ids[each], [[column[row] for row in each] for column in columns]
        columns = self._inherit(ids.tolist(), columns) + [[None] * len(ids)] * len(self.ours)
        for place, column in values(ids).items():
            columns[place] = column
        sink.add_columns(geometries, columns)

    def _geometries(
        self, rows: Rows, reshaped: Container[int], parts: Parts
    ) -> tuple[list[Any], np.ndarray]:
        """Those of a batch, and how many each feature has."""
        geometries: list[Any] = self._lines.records(rows.wkb)
        counts, ids = np.ones(len(rows.ids), np.intp), rows.ids.tolist()
        if all(geometries) and not any(map(reshaped.__contains__, ids)):
            return geometries, counts
        records, geometries = geometries, []
        for row, (fid, record) in enumerate(zip(ids, records)):
            if record and fid not in reshaped:
                geometries.append(record)
                continue
            self._job.progress()
            feature, whole = QgsFeature(fid), QgsGeometry()
            if rows.wkb[row]:
                whole.fromWkb(rows.wkb[row])
            feature.setGeometry(whole)
            own = (fid in reshaped and parts(feature)) or [whole]
            geometries += [self._lines.geometry(feature, part) for part in own]
            counts[row] = len(own)
        return geometries, counts

    def attributes(self, feature: Any) -> list[Any]:
        """The feature's values for the ``inherited`` fields."""
        columns = [[value] for value in feature.attributes()]
        return [value for (value,) in self._inherit([feature.id()], columns)]

    def _open(self, kind: Any, look: Look) -> Sink:
        return Sink(self._job, self._name, self.fields, kind, self.crs, look, self.inherited)

    def _add_rows(self, sink: Sink, rows: Iterable[Row], placed: bool, progress: Progress) -> None:
        rows, done = iter(rows), 0
        while batch := list(islice(rows, _STEP)):
            features, shapes, ours = zip(*batch)
            columns = list(zip(*(feature.attributes() for feature in features)))
            columns = self._inherit([feature.id() for feature in features], columns)
            geometries = shapes if placed else list(map(self._lines.geometry, features, shapes))
            sink.add_columns(geometries, [*columns, *zip(*ours)])
            progress(min((done := done + len(batch)) / max(len(self._source), 1), 1))

    def _inherit(self, ids: list[int], columns: list[Any]) -> list[Any]:
        """The features' columns as the ``inherited`` fields hold them."""
        for index in self._to_text:
            columns[index] = list(map(as_text, columns[index]))
        for index in self._texts:
            for fid, text in zip(ids, columns[index]):
                if type(text) is str and (not text.isascii() or len(text) > TEXT_BYTES):
                    self._check_text(index, text, fid)
        return columns

    def _check_text(self, index: int, text: str, fid: int) -> None:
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
            self._job.warn(self._source.describe(fault.format(field=field, id=fid)))
