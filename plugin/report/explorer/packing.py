"""Geometries and text as they travel inside the page. ``unpack.js`` is the other half."""

from __future__ import annotations

import base64
import json
from typing import Any

import numpy as np
import shapely

from ....core.arrays import Array, expand


def pack(geometries: Array, origin: Array, step: float) -> dict[str, Any]:
    """Single geometries on a lattice, as whole numbers in base 64.

    The numbers are how many geometries there are; how many paths each has; how many vertices each
    path has; and for each vertex its move in x and in y from the one before.
    """
    parts, owner = geometries, np.arange(len(geometries))
    if len(geometries) and shapely.get_dimensions(geometries[0]) == 2:
        parts, owner = shapely.get_rings(geometries, return_index=True)
    lattice = np.rint((shapely.get_coordinates(parts) - origin) / step).astype(np.int64)
    moves = np.diff(lattice, axis=0, prepend=np.zeros((1, 2), np.int64)).ravel()
    numbers = [
        np.array([len(geometries)]),
        np.bincount(owner, minlength=len(geometries)),
        shapely.get_num_coordinates(parts),
        2 * np.abs(moves) - (moves < 0),  # The lowest bit is the sign.
    ]
    return {"step": step, "data": base64.b64encode(_bytes(np.concatenate(numbers))).decode()}


def _bytes(numbers: Array) -> bytes:
    """Seven bits a byte, the low ones first. The eighth says that more follow."""
    counts = 1 + np.searchsorted(128 ** np.arange(1, 9, dtype=np.int64), numbers, side="right")
    number, place = expand(counts)
    more = place < counts[number] - 1
    return ((numbers[number] >> 7 * place) & 127 | 128 * more).astype(np.uint8).tobytes()


def as_json(value: Any) -> str:
    """ASCII with no ``<``, so that no text can end the element that holds it or open a comment."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
