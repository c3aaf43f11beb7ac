"""One input's features, as arrays in their own CRS."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsFeatureRequest, QgsProcessingException, QgsWkbTypes

from ...core.geometry import LARGEST_COORDINATE, Segments, type_codes
from ..about import tr
from ..compat import LINE_GEOMETRY, NO_GEOMETRY, SKIP_VALIDITY_CHECKS, wkb_type
from ..running.job import Job
from .attributes import plain
from .bulk import BULK_FORMATS, Rows, bulk_batches, stored_rows
from .linework import curves_of
from .opening import open_input
from .records import shapes_of, vertices_of

#: Features are read this many at a time, with a chance to cancel in between.
_BATCH = 10_000
#: With fewer features than this, opening the file again to read it in bulk gains nothing.
_WORTH_BULK = 1000
#: Below this share of a layer, fetching features by id beats reading them all.
_FEW = 0.3


class Source:
    """An input parameter's features: the selection or filter, if there is one."""

    def __init__(self, job: Job, parameter: str) -> None:
        self.job, self.parameter = job, parameter
        self.opened = open_input(job, parameter)
        self.features, self.crs = self.opened.features, self.opened.crs
        self.name = self.features.sourceName()
        self.role = job.algorithm.parameterDefinition(parameter).description()
        self._codes: set[int] | None = None

    def __len__(self) -> int:
        return max(self.features.featureCount(), 0)

    def __bool__(self) -> bool:
        return True

    def describe(self, message: str) -> str:
        return f"{self.role} “{self.name}”: {message}"

    def error(self, message: str) -> QgsProcessingException:
        return QgsProcessingException(self.describe(message))

    def iterate(self, request: Any = None) -> Iterator[Any]:
        """Features, valid or not: Processing would abort on a zero-length line."""
        return self.features.getFeatures(request or QgsFeatureRequest(), SKIP_VALIDITY_CHECKS)

    def index_of(self, field: str) -> int:
        if (index := self.features.fields().lookupField(field)) < 0:
            raise self.error(tr("it has no field “{field}”.").format(field=field))
        return int(index)

    def values(self, field: str, ids: Iterable[int] | None = None) -> dict[int, Any]:
        """One field's value by feature id, for these features or all. NULL is None."""
        asked, values = [self.index_of(field)], dict[int, Any]()
        for rows in self.rows(asked, shapes=False) if ids is None else self.rows_at(asked, ids):
            values.update(zip(rows.ids.tolist(), *rows.columns))
        return values

    def rows_at(self, fields: list[int], ids: Iterable[int]) -> Iterator[Rows]:
        """``rows`` of these features, without their shapes."""
        wanted = np.unique(np.fromiter(ids, np.int64))
        few = wanted.tolist() if len(wanted) < _FEW * len(self) else None
        for rows in self.rows(fields, False, few) if len(wanted) else ():
            kept = wanted.take(np.searchsorted(wanted, rows.ids), mode="clip") == rows.ids
            yield Rows(rows.ids[kept], [], [list(compress(x, kept.tolist())) for x in rows.columns])

    def rows(
        self, fields: list[int], shapes: bool, ids: list[int] | None = None
    ) -> Generator[Rows, None, None]:
        """Batches of these features or all, with the fields at these indices."""
        layer, bulk = self.opened.layer, None
        stored = ids is None and self._reads_in_bulk() and layer.storageType() == "GPKG"
        # A joined or a virtual field is not in the file.
        stored = stored and len(self.features.fields()) == len(layer.dataProvider().fields())
        if stored and self.opened.path:
            asked = list(map(self.features.fields().at, fields))
            bulk = stored_rows(self.opened.path, self.opened.table, asked, shapes, _BATCH)
        request = QgsFeatureRequest()
        request = request if ids is None else request.setFilterFids(ids)
        return self._read(bulk, request, fields, shapes)

    @cached_property
    def outlines(self) -> bool:
        """Whether the layer has no line at all, so that its polygons' rings stand for lines."""
        if QgsWkbTypes.geometryType(self.features.wkbType()) == LINE_GEOMETRY:
            return False
        polygons = False
        for feature in self.iterate(QgsFeatureRequest().setNoAttributes()):
            self.job.progress()
            if curves_of(feature.geometry(), outlines=False):
                return False
            polygons = polygons or bool(curves_of(feature.geometry(), outlines=True))
        return polygons

    @property
    def line_codes(self) -> set[int]:
        """The WKB types of the features with lines. A mixed file's own type is only its first's."""
        if self._codes is None:
            self._codes = set()
            for _, wkb in self._records(None):
                self._codes |= type_codes(wkb, vertices_of(wkb, self.outlines)[2])
        return self._codes

    def shapes(self, request: Any = None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Batches of feature ids and Shapely geometries, with None where there is no geometry."""
        for ids, wkb in self._records(request):
            shapes = shapes_of(wkb)
            xy, owner = shapely.get_coordinates(shapes, return_index=True)
            self.check_finite(xy, ids[owner])
            yield ids, shapes

    def check_finite(self, xy: np.ndarray, ids: np.ndarray) -> None:
        for limit, fault in (
            (np.inf, tr("feature {id} has a coordinate that is not finite. Repair or delete it.")),
            (
                LARGEST_COORDINATE,
                tr("feature {id} has coordinates that are impossible in any CRS."),
            ),
        ):
            bad = np.flatnonzero(~(np.abs(xy) < limit))
            if len(bad):
                raise self.error(fault.format(id=ids[bad[0] // 2]))

    def segment_batches(self, request: Any = None) -> Iterator[Segments]:
        """The lines, with their features' ids. A whole read accounts for what has none."""
        skipped, found, codes = [], 0, set()
        for ids, wkb in self._records(request):
            xy, part, owner = vertices_of(wkb, self.outlines)
            self.check_finite(xy, ids[owner])
            segments = Segments.from_vertices(xy, part, owner)
            skipped += np.delete(ids, segments.ids).tolist()
            found += len(segments)
            codes |= type_codes(wkb, owner)
            yield Segments(segments.xy, ids[segments.ids])
        if request is None:
            if not found:
                raise self.no_lines()
            self.account_for(skipped)
            self._codes = codes

    def vertices_with_z(self) -> tuple[np.ndarray, ...]:
        """Each vertex's x, y and Z, which is NaN if it has none; its part; and its feature's id."""
        batches, parts = [], 0
        for ids, wkb in self._records(None):
            xyz, part, owner = vertices_of(wkb, self.outlines, with_z=True)
            batches.append((xyz, part + parts, ids[owner]))
            parts += part.max(initial=-1) + 1
        return tuple(map(np.concatenate, zip(*batches)))

    def account_for(self, skipped: list[int]) -> None:
        """Say what was read as lines, and which features had none."""
        if self.outlines:
            self.job.say(self.describe(tr("its polygons are read as their outlines.")))
            self.warn_skipped(skipped, tr("null or not a polygon"))
        else:
            self.warn_skipped(skipped, tr("null, zero-length or not a line"))

    def no_lines(self) -> QgsProcessingException:
        if not self.opened.whole:
            advice = tr("Check the selection and the filter.")
        elif self.features.wkbType() == wkb_type("NoGeometry"):
            advice = tr("It is a table without geometry.")
        elif next(self.iterate(), None) is not None:
            advice = tr("If its features are points along lines, join them with Points to path.")
        else:
            advice = tr("It is empty. In a file of several layers, choose the one with the lines.")
        return self.error(tr("there are no lines.") + " " + advice)

    def warn_skipped(self, ids: list[int], why: str) -> None:
        if ids:
            first = ", ".join(map(str, ids[:5])) + ("…" if len(ids) > 5 else "")
            message = tr("skipped {count} feature(s) whose geometry is {why} (ids {ids}).")
            self.job.warn(self.describe(message.format(count=len(ids), why=why, ids=first)))

    def _records(self, request: Any) -> Iterator[tuple[np.ndarray, list[bytes]]]:
        """Batches of feature ids and WKB, which is empty where there is no geometry."""
        bulk = None
        if request is None and self._reads_in_bulk():
            bulk = bulk_batches(str(self.opened.path), self.opened.table, _BATCH)
        batches = self._read(bulk, request or QgsFeatureRequest(), [], shapes=True)
        return ((rows.ids, rows.wkb) for rows in batches)

    def _read(
        self, bulk: Iterable[Rows] | None, request: Any, fields: list[int], shapes: bool
    ) -> Generator[Rows, None, None]:
        """The ``bulk`` batches of a whole layer, and then through QGIS whatever they left out."""
        done = [np.empty(0, np.int64)]
        for rows in bulk or ():
            self.job.progress()
            done.append(rows.ids)
            yield rows
        if bulk and sum(map(len, done)) == len(self):
            return
        request = request.setSubsetOfAttributes(fields)
        request = request if shapes else request.setFlags(request.flags() | NO_GEOMETRY)
        features: Any = self.iterate(request)
        feature, seen = QgsFeature(), set(np.concatenate(done).tolist())
        size = _BATCH // 10 if fields else _BATCH
        while True:
            self.job.progress()
            fids: list[int] = []
            wkb, values = [], []
            while len(fids) < size and features.nextFeature(feature):
                if (fid := feature.id()) not in seen:
                    fids.append(fid)
                    if shapes:
                        wkb.append(feature.geometry().asWkb().data())
                    if fields:
                        values.append(feature.attributes())
            if not fids:
                return
            columns = [[plain(row[index]) for row in values] for index in fields]
            yield Rows(np.array(fids, np.int64), wkb, columns)

    def _reads_in_bulk(self) -> bool:
        layer = self.opened.layer
        return bool(
            self.opened.whole
            and self.opened.path
            and len(self) >= _WORTH_BULK
            and layer.providerType() == "ogr"
            and layer.dataProvider().storageType() in BULK_FORMATS
            and not layer.source().startswith("/vsi")
            # Other options, such as a layer's number, would be lost.
            and all(option.startswith("layername=") for option in layer.source().split("|")[1:])
        )
