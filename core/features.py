"""The last step: geometries with fields, ready to be written as a layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from .arrays import Array


@dataclass(frozen=True, eq=False)
class Features:
    """Shapely geometries and a column for each field. NaN stands for no value."""

    geometries: Array
    fields: dict[str, Array]

    def __len__(self) -> int:
        return len(self.geometries)

    def __getitem__(self, field: str) -> Array:
        return self.fields[field]

    def take(self, which: Array) -> Features:
        return Features(self.geometries[which], {k: v[which] for k, v in self.fields.items()})

    @staticmethod
    def join(parts: Sequence[Features]) -> Features:
        fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].fields}
        return Features(np.concatenate([part.geometries for part in parts]), fields)

    def __reduce__(self) -> tuple[Any, ...]:
        # Shapely pickles geometries one by one, ten times slower.
        return _from_wkb, (shapely.to_wkb(self.geometries, output_dimension=2), self.fields)


def _from_wkb(wkb: Array, fields: dict[str, Array]) -> Features:
    return Features(shapely.from_wkb(wkb), fields)


def columns(rows: Sequence[dict[str, Any]]) -> dict[str, Array]:
    """Rows with the same keys, turned into columns."""
    return {key: np.array([row[key] for row in rows]) for key in (rows[0] if rows else ())}
