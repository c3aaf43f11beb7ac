"""Square cells that exist only where there are lines, so that empty ground costs nothing."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

#: A cell's key is its column times this, plus its row.
COLUMN = 2**31


def cell_keys(points: Array, size: float) -> Array:
    column, row = np.floor(points / size).astype(np.int64).T
    return column * COLUMN + row


def key_corners(keys: Array, size: float) -> Array:
    """The lower left corner of each cell."""
    column = (keys + COLUMN // 2) // COLUMN
    return np.column_stack([column, keys - column * COLUMN]) * size


def look_up(keys: Array, wanted: Array) -> Array:
    """Where each wanted key is among sorted keys; ``len(keys)`` if it is absent."""
    at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[at] == wanted, at, len(keys))
