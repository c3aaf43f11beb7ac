"""Reading a file in bulk, many times faster than feature by feature."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ..compat import FIELD_TYPES, is_text
from ..sqlite import connect, key_of, rows_of, select_as

#: The formats whose feature ids are the same for GDAL as for QGIS, and that open at no cost.
BULK_FORMATS = ("GPKG", "ESRI Shapefile")
#: The bytes before a GeoPackage's WKB, by its first four. Their flags say what box it has.
_HEADERS = {
    b"GP\0" + bytes([2 * box + rest]): 8 + size
    for box, size in enumerate((0, 32, 48, 48, 64))
    for rest in (0, 1, 16, 17)
}


@dataclass(frozen=True)
class Rows:
    """A batch of features."""

    ids: np.ndarray
    wkb: list[bytes]  #: if it was asked for; empty where there is no geometry
    columns: list[list[Any]]  #: for each field that was asked for; NULL is None


def bulk_batches(path: str, table: str | None, size: int) -> Iterator[Rows]:
    """Feature ids and their WKB. It stops short, or gives nothing, where GDAL cannot do this.

    That is so before GDAL 3.6, and where its bindings were built for another NumPy.
    """
    try:
        from osgeo import gdal

        dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_READONLY)
        layer = dataset.GetLayerByName(table) if table else dataset.GetLayer(0)
        layer.SetIgnoredFields([field.GetName() for field in layer.schema])
        ids, shapes = layer.GetFIDColumn() or "OGC_FID", layer.GetGeometryColumn() or "wkb_geometry"
        for batch in layer.GetArrowStreamAsNumPy([f"MAX_FEATURES_IN_BATCH={size}"]):
            yield Rows(np.array(batch[ids], np.int64), _as_bytes(batch[shapes]), [])
    except (ImportError, AttributeError, KeyError, RuntimeError, TypeError, ValueError):
        return


def _as_bytes(column: np.ndarray) -> list[Any]:
    """Copies, since the stream frees each batch. Records of one length come as a plain array."""
    if column.dtype.kind == "V":
        return column.tolist()
    return [b"" if record is None else bytes(record) for record in column]


def stored_rows(
    path: Path, table: str | None, fields: list[Any], shapes: bool, size: int
) -> Iterator[Rows]:
    """A GeoPackage's rows by SQL, which GDAL's bulk reading spells differently in each version.

    It stops short, or gives nothing, where only GDAL knows what is meant, as by a date or a view.
    """
    try:
        with closing(connect(path, read_only=True)) as database:
            database.text_factory = partial(str, encoding="utf-8", errors="replace")
            (about,) = rows_of(database, "gpkg_geometry_columns", table)
            table, casts = about["table_name"], list(map(_storage, fields))
            names = [key_of(database, table), *(field.name() for field in fields)]
            wanted = [*zip(names, ["INTEGER", *casts]), *[(about["column_name"], "BLOB")] * shapes]
            cursor = select_as(database, table, wanted)
            while batch := cursor.fetchmany(size):
                ids, *columns = (list(map(itemgetter(k), batch)) for k in range(len(wanted)))
                blobs = columns.pop() if shapes else []
                wkb = [blob[_HEADERS[blob[:4]] :] if blob else b"" for blob in blobs]
                for column, field in zip(columns, fields):
                    if field.type() == FIELD_TYPES["b"]:
                        column[:] = [None if value is None else value != 0 for value in column]
                yield Rows(np.array(ids, np.int64), wkb, columns)
    except (sqlite3.Error, LookupError, ValueError):
        return


def _storage(field: Any) -> str:
    if is_text(field):
        return "TEXT"
    if field.type() == FIELD_TYPES["f"]:
        return "REAL"
    if field.isNumeric() or field.type() == FIELD_TYPES["b"]:
        return "INTEGER"
    raise LookupError(field.name())
