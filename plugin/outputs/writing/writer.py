"""Writing features to an algorithm's outputs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsField, QgsGeometry

from ....core.arrays import batches
from ....core.geometry import Features
from ...compat import FIELD_TYPES, wkb_type
from ...inputs.projection import Plane
from ...running.job import Job
from ..project.presentation import Look
from .sink import Sink
from .spool import Spool
from .wkb_records import records_of


class FeatureWriter:
    """An optional output of core ``Features``, written batch by batch.

    With ``deferred``, batches wait in a temporary file until ``close``.
    """

    def __init__(
        self, job: Job, name: str, plane: Plane, kind: str, look: Look, deferred: bool = False
    ) -> None:
        self._job, self._name, self._plane, self._kind, self._look = job, name, plane, kind, look
        self._sink: Sink | None = None
        self._spool = Spool(job.cleanup) if deferred else None

    def add(self, features: Features) -> None:
        if not self._job.wants(self._name):
            return
        if self._spool:
            self._spool.add(features)
            return
        if self._sink is None:
            self._sink = self._open(features.fields)
        for batch in batches(len(features)):
            part = features.take(batch)
            # A sink is fastest with WKB, but only QGIS's geometries can be made multi-part.
            if self._kind.startswith("Multi"):
                geometries = geometries_of(part, self._plane, self._kind)
                self._sink.add(zip(geometries, values_of(part.fields)))
            else:
                self._sink.add_records(
                    records_of(part, self._plane, self._kind), _lists(part.fields)
                )

    def close(self) -> None:
        spool, self._spool = self._spool, None
        for features in spool or ():
            self.add(features)
        if self._sink:
            self._sink.close()

    def _open(self, columns: dict[str, np.ndarray]) -> Sink:
        fields, kind = fields_of(columns), wkb_type(self._kind)
        return Sink(self._job, self._name, fields, kind, self._plane.output_crs, self._look)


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
    return map(list, zip(*_lists(columns)))


def _lists(columns: dict[str, np.ndarray]) -> list[list[Any]]:
    return [_plain(values) for values in columns.values()]


def _plain(values: np.ndarray) -> list[Any]:
    """Python's own values: SQLite would store one of NumPy's numbers as bytes."""
    if values.dtype.kind == "O":
        return [v.item() if isinstance(v, np.generic) else v for v in values.tolist()]
    return list((np.ma.masked_invalid(values) if values.dtype.kind == "f" else values).tolist())


def geometries_of(features: Features, plane: Plane, kind: str) -> Iterator[Any]:
    """In the outputs' CRS. Heights are kept if the kind has them, as "LineStringZ" does."""
    for wkb in records_of(features, plane, kind).wkb:
        geometry = QgsGeometry()
        if wkb:
            geometry.fromWkb(wkb)
            if kind.startswith("Multi"):
                geometry.convertToMultiType()
        yield geometry
