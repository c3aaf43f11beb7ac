"""Writing features to an algorithm's outputs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsField, QgsGeometry

from ...core.arrays import batches
from ...core.geometry.features import Features
from ...core.geometry.segments import polygon_parts
from ..compat import FIELD_TYPES, wkb_type
from ..inputs.projection import Plane
from ..running.job import Job
from .destinations import destination
from .presentation import Look
from .sink import Sink
from .spool import Spool

__all__ = [
    "FeatureWriter",
    "Sink",
    "fields_of",
    "geometries_of",
    "values_of",
    "write",
    "write_table",
]

#: A Shapefile pads other text to 254 bytes, which in a large layer would be most of the file.
_SHAPEFILE_WIDTHS = {"kind": 24}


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
        # A sink is fastest with WKB, but only QGIS's geometries can be made multi-part.
        convert = geometries_of if self._kind.startswith("Multi") else _wkb_of
        for batch in batches(len(features)):
            part = features.take(batch)
            self._sink.add(zip(convert(part, self._plane, self._kind), values_of(part.fields)))

    def close(self) -> None:
        spool, self._spool = self._spool, None
        for features in spool or ():
            self.add(features)
        if self._sink:
            self._sink.close()

    def _open(self, columns: dict[str, np.ndarray]) -> Sink:
        job, fields = self._job, fields_of(columns)
        place = destination(job.parameters[self._name], job.context)
        if place and place.driver == "ESRI Shapefile":
            for field in fields:
                field.setLength(_SHAPEFILE_WIDTHS.get(field.name(), 0))
        kind, crs = wkb_type(self._kind), self._plane.output_crs
        return Sink(job, self._name, fields, kind, crs, self._look)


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
    """In the outputs' CRS. Heights are kept if the kind has them, as "LineStringZ" does."""
    for wkb in _wkb_of(features, plane, kind):
        geometry = QgsGeometry()
        if wkb:
            geometry.fromWkb(wkb)
            if kind.startswith("Multi"):
                geometry.convertToMultiType()
        yield geometry


def _wkb_of(features: Features, plane: Plane, kind: str) -> list[Any]:
    heights = kind.endswith("Z")
    shapes = shapely.transform(
        shapely.force_3d(features.geometries) if heights else features.geometries,
        lambda points: np.column_stack([plane.unproject(points[:, :2]), points[:, 2:]]),
        include_z=heights,
    )
    if "Polygon" in kind:
        # A sliver a millimetre wide can fold over when it is projected.
        for index in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)):
            parts = polygon_parts(shapely.make_valid(shapes[index]))
            if len(parts) and kind.startswith("Polygon"):
                shapes[index] = parts[shapely.area(parts).argmax()]
            elif len(parts):
                shapes[index] = shapely.multipolygons(parts)
    shapes[shapely.is_empty(shapes)] = None
    # Only in ISO's WKB is Z more than "2.5D", and only GEOS 3.10 and later can write it.
    flavor = "iso" if heights and shapely.geos_version >= (3, 10) else "extended"
    return list(shapely.to_wkb(shapes, output_dimension=2 + heights, flavor=flavor))
