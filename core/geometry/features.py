"""The last step: geometries with fields, ready to be written as a layer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import optional_package


class Features:
    """Shapely geometries and a column for each field. NaN stands for no value."""

    def __init__(
        self, geometries: Array, fields: dict[str, Array], packed: bool = False, crs: Any = None
    ) -> None:
        self._shapes, self._packed = geometries, packed
        self.fields = fields
        self.crs = crs  #: pyproj's, where the input had one

    @property
    def geometries(self) -> Array:
        if self._packed:
            self._shapes, self._packed = shapely.from_wkb(self._shapes), False
        return self._shapes

    @property
    def wkb(self) -> Array:
        """The geometries as flat WKB. Those that came from a worker are not unpacked for it."""
        return self._shapes if self._packed else shapely.to_wkb(self._shapes, output_dimension=2)

    def __len__(self) -> int:
        return len(self._shapes)

    def __getitem__(self, field: str) -> Array:
        return self.fields[field]

    def take(self, which: Any) -> Features:
        fields = {name: values[which] for name, values in self.fields.items()}
        return Features(self._shapes[which], fields, self._packed, self.crs)

    @staticmethod
    def join(parts: Sequence[Features]) -> Features:
        fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].fields}
        packed = all(part._packed for part in parts)
        shapes = [part._shapes if packed else part.geometries for part in parts]
        return Features(np.concatenate(shapes), fields, packed, parts[0].crs)

    def to_geopandas(self) -> Any:
        """A new GeoDataFrame with a column for each field."""
        geopandas = optional_package("geopandas")
        columns = {name: pandas_column(values) for name, values in self.fields.items()}
        return geopandas.GeoDataFrame(columns, geometry=self.geometries.copy(), crs=self.crs)

    def __repr__(self) -> str:
        return f"<{len(self):,} features with {', '.join(self.fields) or 'no fields'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # As WKB, they pickle ten times faster, and a writer can unpack them a batch at a time.
        return Features, (self.wkb, self.fields, True, self.crs)


def pandas_column(values: Array) -> Any:
    """A Series of the narrowest type. Whole numbers and booleans stay so beside a missing value."""
    pandas = optional_package("pandas")
    if values.dtype != object and not np.ma.isMaskedArray(values):
        return pandas.Series(values, copy=True)
    column = pandas.Series(values.tolist(), dtype=object)
    kind = pandas.api.types.infer_dtype(column)
    if column.isna().any() and kind in ("integer", "boolean"):
        return column.astype("Int64" if kind == "integer" else kind)
    return column.astype(float) if kind == "floating" else column.infer_objects()


def columns(rows: Sequence[dict[str, Any]]) -> dict[str, Array]:
    """Rows with the same keys, turned into columns."""
    return {key: np.array([row[key] for row in rows]) for key in (rows[0] if rows else ())}
