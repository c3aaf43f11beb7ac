"""Reading and writing well-known binary as whole arrays, with no geometry object for each line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from ..arrays import Array, expand, run_starts
from .plane import as_complex, as_points

_POINT, _LINE, _POLYGON, _MULTI_LINE, _FIRST_CURVE = 1, 2, 3, 5, 8
#: Older writers mark Z with this bit, and newer ones add 1000 to the type for Z and 2000 for M.
_Z_BIT = 2**31
#: A line's byte order, type and number of vertices; a multi-line's, with its number of parts.
_HEADER = 9
#: In bytes: a ring's number of vertices, and a flat vertex.
_COUNT, _VERTEX = 4, 16
#: Parts are stepped through one rank at a time, which does not pay for a few huge multi-lines.
_MOST_PARTS = 500


def line_vertices(wkb: Sequence[Any]) -> tuple[Array, Array, Array] | None:
    """Each vertex's x and y, its part's number and its record's index.

    None unless every record is empty or a sound little-endian line or multi-line.
    """
    sizes = np.fromiter(map(len, wkb), np.int64, len(wkb))
    data = b"".join([*wkb, bytes(_VERTEX)])
    order, whole, point = (_at_every_byte(data, kind) for kind in ("u1", "<u4", "<c16"))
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
    return as_points(point[x]), part, record[part]


def transform_wkb(wkb: Any, move: Callable[[Array], Array]) -> tuple[Array, Array] | None:
    """The records with their vertices moved, and their boxes ``(n, 4)``: x0, y0, x1, y1.

    None unless each is one whole, flat point, line or polygon, in little-endian order.
    """
    if not len(wkb) or not all(wkb):
        return None
    starts = np.append(0, np.cumsum(np.fromiter(map(len, wkb), np.int64, len(wkb))))
    data = bytearray().join([*wkb, bytes(_VERTEX)])
    order, whole, point = (_at_every_byte(data, kind) for kind in ("u1", "<u4", "<c16"))
    if (order[starts[:-1]] != 1).any() or (found := _single_vertices(whole, starts[:-1])) is None:
        return None
    x, record = found
    xy, first = as_points(point[x]), np.flatnonzero(run_starts(record))
    if len(first) < len(wkb) or np.isnan(xy).any():
        return None
    xy = move(xy)
    point[x] = as_complex(xy)
    return _records(data, starts), boxes_of(xy, first)


def boxes_of(points: Array, first: Array) -> Array:
    """``(n, 4)`` x0, y0, x1, y1 of the runs of points that begin at these indices."""
    sides = [pick.reduceat(axis, first) for pick in (np.minimum, np.maximum) for axis in points.T]
    return np.stack(sides, axis=1)


def _single_vertices(whole: Array, starts: Array) -> tuple[Array, Array] | None:
    """At which byte each vertex starts, and its record."""
    code, at = whole[starts + 1], starts + _HEADER - _COUNT
    if (code == _POINT).all():
        return at, np.arange(len(at))
    if not np.isin(code, (_LINE, _POLYGON)).all():
        return None
    left = np.where(code == _POLYGON, whole[at], 1)
    at += _COUNT * (code == _POLYGON)
    rings, active = [np.empty((3, 0), np.int64)], np.flatnonzero(left)
    while len(active):
        count = whole[at[active]].astype(np.int64)
        rings.append(np.stack([at[active] + _COUNT, count, active]))
        at[active] += _COUNT + _VERTEX * count
        left[active] -= 1
        active = active[left[active] > 0]
    table = np.concatenate(rings, axis=1)
    first, count, record = table[:, np.argsort(table[0], kind="stable")]
    ring, rank = expand(count)
    return first[ring] + _VERTEX * rank, record[ring]


def runs_wkb(
    xy: Array, segment: Array, flipped: Array, starts: Array, origin: Any = (0, 0)
) -> Array:
    """A line of each run of these segments, some of them reversed, moved by the origin."""
    # Each segment gives its end, and a run's first gives its start before that.
    start, line = (x.repeat(1 + starts) for x in (2 * segment + flipped, np.cumsum(starts) - 1))
    points = as_complex(xy.reshape(-1, 2)).take(start ^ ~run_starts(line)) + complex(*origin)
    return lines_wkb(as_points(points), np.bincount(line))


def lines_wkb(points: Array, sizes: Array) -> Array:
    """A line of each run of so many points."""
    starts = _HEADER * np.arange(len(sizes) + 1) + _VERTEX * np.append(0, np.cumsum(sizes))
    data = _headed(starts, _LINE, sizes)
    _put_points(data, points, sizes, starts[:-1] + _HEADER)
    return _records(data, starts)


def polygons_wkb(points: Array, sizes: Array, rings: Array) -> Array:
    """A closed ring of each run of ``sizes`` points, and a polygon of each run of ``rings``."""
    ring_starts = np.append(0, np.cumsum(_COUNT + _VERTEX * sizes))
    starts = _HEADER * np.arange(len(rings) + 1) + ring_starts.take(np.append(0, np.cumsum(rings)))
    ring_starts = ring_starts[:-1] + _HEADER * np.arange(1, len(rings) + 1).repeat(rings)
    data = _headed(starts, _POLYGON, rings)
    _at_every_byte(data, "<u4")[ring_starts] = sizes
    _put_points(data, points, sizes, ring_starts + _COUNT)
    return _records(data, starts)


def _headed(starts: Array, code: int, counts: Array) -> bytearray:
    """Room for records that start at these bytes, with their headers."""
    data, at = bytearray(int(starts[-1]) + _VERTEX), starts[:-1]
    _at_every_byte(data, "u1")[at] = 1
    whole = _at_every_byte(data, "<u4")
    whole[at + 1], whole[at + 5] = code, counts
    return data


def _put_points(data: bytearray, points: Array, sizes: Array, first_bytes: Array) -> None:
    before = first_bytes - _VERTEX * (np.cumsum(sizes) - sizes)
    at = before.repeat(sizes) + _VERTEX * np.arange(len(points))
    _at_every_byte(data, "<c16")[at] = as_complex(points)


def _records(data: bytearray, starts: Array) -> Array:
    whole, bounds = bytes(data), starts.tolist()
    records = np.empty(len(bounds) - 1, object)
    records[:] = [whole[a:b] for a, b in zip(bounds, bounds[1:])]
    return records


def type_codes(wkb: Sequence[bytes], which: Array) -> set[int]:
    """The types of the records at these indices."""
    heads = np.array(wkb, "S8").view("<u8").take(which) & (2**40 - 1)  # The byte order and the type
    found = (head.to_bytes(5, "little") for head in set(heads[run_starts(heads)].tolist()))
    return {int.from_bytes(head[1:], "little" if head[0] else "big") for head in found}


def has_z(code: Any) -> Any:
    return (code >= _Z_BIT) | (code % _Z_BIT // 1000 % 2 == 1)


def has_m(code: Any) -> Any:
    return code % _Z_BIT >= 2000


def is_curved(code: Any) -> Any:
    return _flat(code) >= _FIRST_CURVE


def _flat(code: Any) -> Any:
    return code % _Z_BIT % 1000


def _at_every_byte(data: bytes | bytearray, kind: str) -> Array:
    """A view in which item i is the number that starts at byte i."""
    return np.ndarray(len(data) - np.dtype(kind).itemsize + 1, kind, data, strides=(1,))
