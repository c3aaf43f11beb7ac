"""Filling a drafted GeoPackage by SQL, several times faster than feature by feature.

QGIS makes the empty table, so its fields, CRS and options are as in any other output.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from ....core.errors import Progress
from ...inputs.attributes import plain
from ...sqlite import columns_of, connect, drop_triggers, insert_columns, kind_of, rows_of, update
from .spatial_index import pack_index

#: What comes before a geometry's WKB. The flags say: little-endian, with a flat box.
_HEADER = np.dtype([("magic", "S3"), ("flags", "u1"), ("system", "<i4"), ("box", "<f8", 4)])
_MAGIC, _FLAGS = b"GP\0", 0b11


class Filler:
    """The one table of a draft, while it is being filled."""

    def __init__(self, path: Path) -> None:
        self._database = connect(path)
        self._boxes: list[np.ndarray] = []  #: of each batch, until they are in the index
        self._ids: list[np.ndarray] = []
        self._highest = 0

    def begin(self) -> None:
        database = self._database
        # A draft that fails is thrown away, and one that succeeds is synced as a whole.
        database.executescript("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; BEGIN")
        (self._geometry,) = rows_of(database, "gpkg_geometry_columns")
        self._table = self._geometry["table_name"]
        self._names = columns_of(database, self._table)
        self.key = self._names[0]
        # They call functions that only GDAL provides.
        self._triggers = drop_triggers(database, self._table)

    def add(
        self, wkb: list[Any], boxes: np.ndarray, columns: Iterable[Any], ids: Any = None
    ) -> None:
        """``boxes`` are the geometries' x0, y0, x1, y1. Without ``ids``, the rows are numbered."""
        ids = range(self._highest + 1, self._highest + 1 + len(wkb)) if ids is None else ids
        self._ids.append(np.array(ids, np.int64))
        self._highest = int(self._ids[-1].max(initial=self._highest))
        headers = np.empty(len(wkb), _HEADER)
        headers["magic"], headers["flags"] = _MAGIC, _FLAGS
        headers["system"], headers["box"] = self._geometry["srs_id"], boxes[:, [0, 2, 1, 3]]
        starts = headers.view(f"V{_HEADER.itemsize}").tolist()
        # SQLite's module takes a bytearray as it is, but looks for an adapter for bytes.
        blobs = [shape and bytearray(start + shape) for start, shape in zip(starts, wkb)]
        insert_columns(
            self._database, self._table, self._names, [ids, blobs, *map(_bound, columns)]
        )
        self._boxes.append(boxes)

    def amend(self, batch: int, columns: Mapping[int, Any]) -> None:
        """Change the rows of one call of ``add``. Columns are counted from the last, as −1."""
        names = [self.key, *(self._names[place] for place in columns)]
        values = [self._ids[batch].tolist(), *map(_bound, columns.values())]
        insert_columns(self._database, self._table, names, values, amend=True)

    def index(self, progress: Progress) -> None:
        """No row may be added after this."""
        database, table = self._database, self._table
        boxes, self._boxes = np.concatenate([np.empty((0, 4)), *self._boxes]), []
        placed = np.flatnonzero(~np.isnan(boxes[:, 0]))
        if not len(placed):
            return
        boxes = boxes[placed]
        x0, y0, x1, y1 = boxes[:, 0].min(), boxes[:, 1].min(), boxes[:, 2].max(), boxes[:, 3].max()
        update(database, "gpkg_contents", table, min_x=x0, min_y=y0, max_x=x1, max_y=y1)
        if kind_of(database, index := f"rtree_{table}_{self._geometry['column_name']}"):
            pack_index(database, index, np.concatenate(self._ids)[placed], boxes, progress)

    def commit(self, progress: Progress) -> None:
        database, table = self._database, self._table
        self.index(progress)
        if kind_of(database, "gpkg_ogr_contents"):
            update(database, "gpkg_ogr_contents", table, feature_count=sum(map(len, self._ids)))
        for statement in self._triggers:
            database.execute(statement)
        database.execute("COMMIT")

    def close(self) -> None:
        self._database.close()


def _bound(column: Sequence[Any]) -> Sequence[Any]:
    """SQLite's module looks for an adapter for each None and boolean. NaN is stored as NULL."""
    kinds = set(map(type, column))
    if kinds <= {int, float, str}:
        return column
    values = column if kinds <= {int, float, str, bool, type(None)} else map(plain, column)
    return [nan if x is None else 1 if x is True else 0 if x is False else x for x in values]
