"""Segments straight from well-known binary, with no geometry object made for each line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Array, expand

_LINE, _MULTI_LINE, _FIRST_CURVE = 2, 5, 8
#: Older writers mark Z with this bit, and newer ones add 1000 to the type for Z and 2000 for M.
_Z_BIT = 2**31
#: A line's byte order, type and number of vertices; a multi-line's, with its number of parts.
_HEADER = 9
#: Parts are stepped through one rank at a time, which does not pay for a few huge multi-lines.
_MOST_PARTS = 500


def line_vertices(wkb: Sequence[Any]) -> tuple[Array, Array, Array] | None:
    """Each vertex's x and y, its part's number and its record's index.

    None unless every record is empty or a sound little-endian line or multi-line.
    """
    sizes = np.fromiter(map(len, wkb), np.int64, len(wkb))
    data = b"".join([*wkb, bytes(_HEADER)])
    order, whole, real = (_at_every_byte(data, kind) for kind in ("u1", "<u4", "<f8"))
    records = np.flatnonzero(sizes)
    end = np.cumsum(sizes)[records]
    at = end - sizes[records]
    multi = _flat(whole[at + 1]) == _MULTI_LINE
    left = np.where(multi, whole[at + 5], 1)
    if (order[at] != 1).any() or left.max(initial=0) > _MOST_PARTS:
        return None
    at += _HEADER * multi
    parts, active = [np.empty((4, 0), np.int64)], np.flatnonzero(left)
    while len(active):
        start = at[active]
        if (start + _HEADER > end[active]).any():
            return None
        code, count = whole[start + 1], whole[start + 5].astype(np.int64)
        if (order[start] != 1).any() or (_flat(code) != _LINE).any():
            return None
        stride = 8 * (2 + has_z(code) + has_m(code))
        parts.append(np.stack([start + _HEADER, count, stride, records[active]]))
        at[active] += _HEADER + count * stride
        left[active] -= 1
        active = active[left[active] > 0]
    if (at != end).any():
        return None
    table = np.concatenate(parts, axis=1)
    first, count, stride, record = table[:, np.argsort(table[0], kind="stable")]
    part, rank = expand(count)
    x = first[part] + rank * stride[part]
    return np.stack([real[x], real[x + 8]], axis=1), part, record[part]


def type_code(header: bytes) -> int:
    return int.from_bytes(header[1:5], "little" if header[0] else "big")


def has_z(code: Any) -> Any:
    return (code >= _Z_BIT) | (code % _Z_BIT // 1000 % 2 == 1)


def has_m(code: Any) -> Any:
    return code % _Z_BIT >= 2000


def is_curved(code: Any) -> Any:
    return _flat(code) >= _FIRST_CURVE


def _flat(code: Any) -> Any:
    return code % _Z_BIT % 1000


def _at_every_byte(data: bytes, kind: str) -> Array:
    """A view in which item i is the number that starts at byte i."""
    return np.ndarray(len(data) - np.dtype(kind).itemsize + 1, kind, data, strides=(1,))
