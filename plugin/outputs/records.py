"""Geometries as WKB records in the outputs' CRS. Their coordinates are changed where they lie."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...core.arrays import expand, run_starts
from ...core.geometry.features import Features
from ...core.geometry.plane import as_complex, as_points
from ...core.geometry.segments import polygon_parts
from ...core.geometry.wkb import at_every_byte
from ..inputs.projection import Plane

_POINT, _LINE, _POLYGON = 1, 2, 3
#: In bytes: a record's byte order and type; a number of rings or vertices; and a vertex.
_HEADER, _COUNT, _VERTEX = 5, 4, 16


@dataclass(frozen=True)
class Records:
    wkb: list[Any]  #: None where there is no geometry
    boxes: np.ndarray  #: (n, 4) x0, y0, x1, y1; NaN likewise


def records_of(features: Features, plane: Plane, kind: str) -> Records:
    """Heights are kept if the kind has them, as "LineStringZ" does."""
    heights = kind.endswith("Z")
    quick = None if heights else _in_place(features.wkb, plane)
    if quick and not ("Polygon" in kind and plane.crs != plane.output_crs):
        return quick
    if quick:
        shapes = shapely.from_wkb(np.array(quick.wkb, object))
    else:
        shapes = shapely.transform(
            shapely.force_3d(features.geometries) if heights else features.geometries,
            lambda points: np.column_stack([plane.unproject(points[:, :2]), points[:, 2:]]),
            include_z=heights,
        )
    repaired = "Polygon" in kind and _repair(shapes, kind)
    if quick and not repaired:
        return quick
    shapes[shapely.is_empty(shapes)] = None
    # Only in ISO's WKB is Z more than "2.5D", and only GEOS 3.10 and later can write it.
    flavor = "iso" if heights and shapely.geos_version >= (3, 10) else "extended"
    wkb = shapely.to_wkb(shapes, output_dimension=2 + heights, flavor=flavor)
    return Records(list(wkb), shapely.bounds(shapes))


def _repair(shapes: np.ndarray, kind: str) -> bool:
    """A sliver a millimetre wide can fold over when it is projected. Gives whether any had."""
    folded = np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes))
    for index in folded:
        parts = polygon_parts(shapely.make_valid(shapes[index]))
        if len(parts) and kind.startswith("Polygon"):
            shapes[index] = parts[shapely.area(parts).argmax()]
        elif len(parts):
            shapes[index] = shapely.multipolygons(parts)
    return len(folded) > 0


def _in_place(wkb: Any, plane: Plane) -> Records | None:
    """None unless each record is one whole point, line or polygon, in little-endian order."""
    if not len(wkb) or not all(wkb):
        return None
    ends = np.cumsum(np.fromiter(map(len, wkb), np.int64, len(wkb)))
    starts, data = np.append(0, ends[:-1]), bytearray().join(wkb)
    data += bytes(_VERTEX)  # So that even the shortest has a view of vertices.
    byte, whole, point = (at_every_byte(data, kind) for kind in ("u1", "<u4", "<c16"))
    if (byte[starts] != 1).any() or (found := _vertices(whole, starts)) is None:
        return None
    x, record = found
    xy = as_points(point[x])
    first = np.flatnonzero(run_starts(record))
    if len(first) < len(wkb) or np.isnan(xy).any():
        return None
    xy = plane.unproject(xy)
    point[x] = as_complex(xy)
    moved = bytes(data)
    boxes = np.stack(
        [f.reduceat(axis, first) for f in (np.minimum, np.maximum) for axis in xy.T], 1
    )
    return Records([moved[a:b] for a, b in zip(starts.tolist(), ends.tolist())], boxes)


def _vertices(whole: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """At which byte each vertex starts, and its record."""
    code, at = whole[starts + 1], starts + _HEADER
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
