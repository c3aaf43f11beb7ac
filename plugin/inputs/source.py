"""Reading layers as they come, into arrays in their own CRS."""

from __future__ import annotations

import os
import struct
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProcessingException
from qgis.PyQt.QtCore import QByteArray

from ...core.geometry.segments import LARGEST_COORDINATE, Segments, single_parts
from ..about import tr
from ..compat import NO_GEOMETRY, SKIP_VALIDITY_CHECKS
from ..running.job import Job
from .attributes import plain
from .linework import curves_of, straightened

_BATCH = 5000
#: Below this share of a layer, fetching features by id beats reading them all.
_FEW = 0.3
#: How WKB starts for the straight-edged types, flat or with Z, which every GEOS reads.
_PLAIN = {struct.pack("<BI", 1, kind + z) for kind in range(1, 7) for z in (0, 1000, 2**31)}


class Source:
    """An input parameter's features: the selection or filter, if there is one."""

    def __init__(self, job: Job, parameter: str) -> None:
        self.job = job
        self.features = job.get("Source", parameter)
        if self.features is None:
            raise QgsProcessingException(_why_unreadable(job, parameter))
        self.name = self.features.sourceName()
        self.role = job.algorithm.parameterDefinition(parameter).description()
        self.crs = self.features.sourceCrs()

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

    def values(self, field: str, ids: Iterable[int] | None = None) -> dict[int, Any]:
        """One field's value by feature id, for these features or all. NULL is None."""
        index = self.features.fields().lookupField(field)
        if index < 0:
            raise self.error(tr("it has no field “{field}”.").format(field=field))
        request = QgsFeatureRequest().setFlags(NO_GEOMETRY).setSubsetOfAttributes([index])
        wanted = None if ids is None else set(map(int, ids))
        if wanted is not None and len(wanted) < _FEW * len(self):
            request.setFilterFids(list(wanted))
        return {
            feature.id(): plain(feature.attribute(index))
            for feature in self.iterate(request)
            if wanted is None or feature.id() in wanted
        }

    @cached_property
    def outlines(self) -> bool:
        """Whether the layer has no line at all, so that its polygons' rings stand for lines."""
        features = self.iterate(QgsFeatureRequest().setNoAttributes())
        return not any(curves_of(feature.geometry(), False) for feature in features)

    @cached_property
    def line_kinds(self) -> set[Any]:
        """The geometry types of the features with lines. A mixed file's own type is its first's."""
        kinds = set()
        for feature in self.iterate(QgsFeatureRequest().setNoAttributes()):
            geometry = feature.geometry()
            if geometry.wkbType() not in kinds and curves_of(geometry, self.outlines):
                kinds.add(geometry.wkbType())
        return kinds

    def shapes(self, request: Any = None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Batches of feature ids and Shapely geometries, with None where there is no geometry."""
        features = self.iterate((request or QgsFeatureRequest()).setNoAttributes())
        while batch := [(f.id(), f.geometry().asWkb().data()) for f in islice(features, _BATCH)]:
            self.job.progress()
            fids, wkb = zip(*batch)
            ids, known = np.array(fids, np.int64), [w if w[:5] in _PLAIN else None for w in wkb]
            with np.errstate(invalid="ignore"):
                shapes = shapely.from_wkb(np.array(known, object), on_invalid="ignore")
                for index in np.flatnonzero(shapely.is_missing(shapes)):
                    shapes[index] = _salvage(wkb[index])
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
        skipped, found = [], 0
        for ids, shapes in self.shapes(request):
            parts, owner = single_parts(shapes)
            linear = shapely.get_dimensions(parts) == 1
            xy, part = shapely.get_coordinates(parts[linear], return_index=True)
            segments = Segments.from_vertices(xy, part, ids[owner[linear][part]])
            skipped += np.setdiff1d(ids, segments.ids).tolist()
            found += len(segments)
            yield segments
        if request is None and not found:
            raise self.no_lines()
        if request is None:
            self.warn_skipped(skipped, tr("null, zero-length or not a line"))

    def no_lines(self) -> QgsProcessingException:
        return self.error(
            tr(
                "there are no lines. Check the selection and the filter; in a file of several "
                "layers, such as GPX, choose the one with the lines; in a CSV, the first row must "
                "name the WKT column."
            )
        )

    def warn_skipped(self, ids: list[int], why: str) -> None:
        if ids:
            first = ", ".join(map(str, ids[:5])) + ("…" if len(ids) > 5 else "")
            message = tr("skipped {count} feature(s) whose geometry is {why} (ids {ids}).")
            self.job.warn(self.describe(message.format(count=len(ids), why=why, ids=first)))


def _why_unreadable(job: Job, parameter: str) -> str:
    """QGIS says "not found" also of a file that is there."""
    path = str(job.parameters.get(parameter)).partition("|")[0]
    if not os.path.isfile(path):
        return str(job.algorithm.invalidSourceError(job.parameters, parameter))
    message = tr(
        "{parameter}: QGIS cannot open “{path}” as a vector layer. The file may be empty or "
        "damaged, lack the layer that was named, or be text that is not in UTF-8."
    )
    return message.format(parameter=parameter, path=path)


def _salvage(wkb: bytes) -> Any:
    """What GEOS can be given of curves, measures, one-point parts and open rings."""
    if not wkb:
        return None
    geometry = QgsGeometry()
    geometry.fromWkb(QByteArray(wkb))
    parts = []
    for part in straightened(geometry).asGeometryCollection():
        part.get().dropMValue()
        shape = shapely.from_wkb(part.asWkb().data(), on_invalid="ignore")
        if shape is None and part.constGet().dimension() == 2:
            rings = [[(p.x(), p.y()) for p in ring] for ring in part.asPolygon() if len(ring) > 2]
            shape = shapely.Polygon(rings[0], rings[1:]) if rings else None
        parts.append(shape)
    return shapely.geometrycollections(np.array([*parts, None], object))
