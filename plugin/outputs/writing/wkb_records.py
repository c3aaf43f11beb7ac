"""Geometries as WKB records in the outputs' CRS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ....core.arrays import run_starts
from ....core.geometry import Features, boxes_of, polygon_parts, transform_wkb
from ...inputs.projection import Plane
from ...inputs.records import vertices_of


@dataclass(frozen=True)
class Records:
    wkb: list[Any]  #: None where there is no geometry
    boxes: np.ndarray  #: (n, 4) x0, y0, x1, y1; NaN likewise


def records_of(features: Features, plane: Plane, kind: str) -> Records:
    """Heights are kept if the kind has them, as "LineStringZ" does."""
    heights = kind.endswith("Z")
    moved = None if heights else transform_wkb(features.wkb, plane.unproject)
    quick = Records(moved[0].tolist(), moved[1]) if moved else None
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


def records_of_lines(geometries: Sequence[Any]) -> Records:
    """From QGIS's flat lines or their WKB, which are in the outputs' CRS already."""
    wkb = list(geometries)
    if set(map(type, wkb)) != {bytes}:
        wkb = [x if type(x) is bytes else b"" if x is None else x.asWkb().data() for x in wkb]
    xy, _, owner = vertices_of(wkb, outlines=False)
    first, boxes = np.flatnonzero(run_starts(owner)), np.full((len(wkb), 4), np.nan)
    boxes[owner[first]] = boxes_of(xy, first)
    for row in np.flatnonzero(np.isnan(boxes[:, 0])):
        wkb[row] = None
    return Records(wkb, boxes)
