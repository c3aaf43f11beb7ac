"""The last step: geometries with fields, ready to be written as a layer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..arrays import Array


class Features:
    """Shapely geometries and a column for each field. NaN stands for no value."""

    def __init__(self, geometries: Array, fields: dict[str, Array], packed: bool = False) -> None:
        self._shapes, self._packed = geometries, packed
        self.fields = fields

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
        return Features(self._shapes[which], fields, self._packed)

    @staticmethod
    def join(parts: Sequence[Features]) -> Features:
        fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].fields}
        packed = all(part._packed for part in parts)
        shapes = [part._shapes if packed else part.geometries for part in parts]
        return Features(np.concatenate(shapes), fields, packed)

    def __reduce__(self) -> tuple[Any, ...]:
        # As WKB, they pickle ten times faster, and a writer can unpack them a batch at a time.
        return Features, (self.wkb, self.fields, True)


def columns(rows: Sequence[dict[str, Any]]) -> dict[str, Array]:
    """Rows with the same keys, turned into columns."""
    return {key: np.array([row[key] for row in rows]) for key in (rows[0] if rows else ())}
