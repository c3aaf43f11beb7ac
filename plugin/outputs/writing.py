"""Writing features to an algorithm's outputs."""

from __future__ import annotations

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO, Any

import numpy as np
import shapely
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
)

from ...core.arrays import batches
from ...core.geometry.features import Features
from ...core.geometry.segments import polygon_parts
from ..about import tr
from ..compat import FIELD_TYPES, close_sink, wkb_type
from ..inputs.projection import Plane
from ..running.job import Job
from .presentation import Look, present

_BATCH = 2000


class Sink:
    """An open output. Close it before opening another: a GeoPackage takes one writer at a time."""

    def __init__(
        self, job: Job, name: str, fields: list[Any], kind: Any, crs: Any, look: Look
    ) -> None:
        self._job, self._name = job, name
        self.fields = QgsFields()
        for field in fields:
            self.fields.append(field)
        try:
            self._sink, layer = job.algorithm.parameterAsSink(
                job.parameters, name, job.context, self.fields, kind, crs
            )
        except QgsProcessingException as error:
            raise self._error(str(error)) from None
        if self._sink is None:
            raise self._error(job.algorithm.invalidSinkError(job.parameters, name))
        job.cleanup.callback(self._release)
        job.results[name] = layer
        present(job, name, layer, look)

    def add(self, rows: Iterable[tuple[Any, list[Any]]]) -> None:
        """Write pairs of a geometry, or None, and attribute values."""
        features = (self._feature(*row) for row in rows)
        while batch := list(islice(features, _BATCH)):
            self._job.progress()
            if not self._sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise self._error(self._sink.lastError())

    def close(self) -> None:
        if not close_sink(self._sink):
            raise self._error(self._sink.lastError())
        self._release()

    def _release(self) -> None:
        self._sink = None

    def _feature(self, geometry: Any, values: list[Any]) -> Any:
        feature = QgsFeature(self.fields)
        if geometry is not None:
            feature.setGeometry(geometry)
        feature.setAttributes(values)
        return feature

    def _error(self, cause: str) -> QgsProcessingException:
        label = self._job.algorithm.parameterDefinition(self._name).description()
        message = tr("Cannot write the output “{name}”: {cause}")
        return QgsProcessingException(message.format(name=label, cause=cause))


class FeatureWriter:
    """An optional output of core ``Features``, written batch by batch.

    With ``deferred``, batches wait in a temporary file until ``close``.
    """

    def __init__(
        self, job: Job, name: str, plane: Plane, kind: str, look: Look, deferred: bool = False
    ) -> None:
        self._job, self._name, self._plane, self._kind, self._look = job, name, plane, kind, look
        self._sink: Sink | None = None
        self._spool: IO[bytes] | None = None
        if deferred:
            self._spool = job.cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115

    def add(self, features: Features) -> None:
        if not self._job.wants(self._name):
            return
        if self._spool:
            pickle.dump(features, self._spool)
            return
        if self._sink is None:
            fields, kind = fields_of(features.fields), wkb_type(self._kind)
            self._sink = Sink(
                self._job, self._name, fields, kind, self._plane.output_crs, self._look
            )
        for batch in batches(len(features)):
            part = features.take(batch)
            self._sink.add(
                zip(geometries_of(part, self._plane, self._kind), values_of(part.fields))
            )

    def close(self) -> None:
        spool, self._spool = self._spool, None
        if spool:
            end = spool.tell()
            spool.seek(0)
            while spool.tell() < end:
                self.add(pickle.load(spool))
        if self._sink:
            self._sink.close()


def write(job: Job, name: str, features: Features, plane: Plane, kind: str, look: Look) -> None:
    writer = FeatureWriter(job, name, plane, kind, look)
    writer.add(features)
    writer.close()


def write_table(job: Job, name: str, columns: dict[str, np.ndarray], plane: Plane) -> None:
    rows = len(next(iter(columns.values())))
    write(job, name, Features(np.full(rows, None), columns), plane, "NoGeometry", Look())


def fields_of(columns: dict[str, np.ndarray]) -> list[Any]:
    """A field for each column. Text has no set length. None, NaN and masked values are NULL."""
    return [QgsField(name, FIELD_TYPES[_kind_of(name, values)]) for name, values in columns.items()]


def _kind_of(name: str, values: np.ndarray) -> str:
    """Objects are text or integers. With no value to go by, they are text, unless named as ids."""
    if values.dtype.kind != "O":
        return values.dtype.kind.replace("u", "i")
    first = next((value for value in values.tolist() if value is not None), None)
    if first is None:
        return "i" if name.endswith("_id") else "U"
    return "U" if isinstance(first, str) else "i"


def values_of(columns: dict[str, np.ndarray]) -> Iterator[list[Any]]:
    lists = [
        (np.ma.masked_invalid(v) if v.dtype.kind == "f" else v).tolist() for v in columns.values()
    ]
    return map(list, zip(*lists))


def geometries_of(features: Features, plane: Plane, kind: str) -> Iterator[Any]:
    shapes = shapely.transform(features.geometries, plane.unproject)
    if kind.endswith("Polygon"):
        # A sliver a millimetre wide can fold over when it is projected.
        for index in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)):
            parts = polygon_parts(shapely.make_valid(shapes[index]))
            if len(parts) and kind == "Polygon":
                shapes[index] = parts[shapely.area(parts).argmax()]
            elif len(parts):
                shapes[index] = shapely.multipolygons(parts)
    shapes[shapely.is_empty(shapes)] = None
    for wkb in shapely.to_wkb(shapes, output_dimension=2):
        geometry = QgsGeometry()
        if wkb:
            geometry.fromWkb(wkb)
            if kind.startswith("Multi"):
                geometry.convertToMultiType()
        yield geometry
