"""Batches of WKB records as Shapely geometries, or as the vertices of their lines."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import QByteArray

from ...core.geometry import line_vertices, single_parts
from .linework import straightened

#: How WKB starts for the straight-edged types, flat or with Z, which every GEOS reads.
_PLAIN = {struct.pack("<BI", 1, kind + z) for kind in range(1, 7) for z in (0, 1000, 2**31)}


def shapes_of(wkb: Sequence[bytes]) -> np.ndarray:
    """None where there is no geometry."""
    plain = np.array([record if record[:5] in _PLAIN else None for record in wkb], object)
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(plain, on_invalid="ignore")
        for index in np.flatnonzero(shapely.is_missing(shapes)):
            shapes[index] = _salvage(wkb[index])
    return shapes


def vertices_of(
    wkb: Sequence[bytes], outlines: bool, with_z: bool = False
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each vertex of the lines, or else of the ``outlines``: its coordinates, part and record."""
    if not outlines and not with_z and (quick := line_vertices(wkb)):
        return quick
    parts, owner = single_parts(shapes_of(wkb))
    if outlines:
        parts, polygon = shapely.get_rings(parts, return_index=True)
        owner = owner[polygon]
    linear = shapely.get_dimensions(parts) == 1
    xy, part = shapely.get_coordinates(parts[linear], include_z=with_z, return_index=True)
    return xy, part, owner[linear][part]


def _salvage(wkb: bytes) -> Any:
    """What GEOS can be given of curves, measures, one-point parts and open rings."""
    if not wkb:
        return None
    geometry = QgsGeometry()
    geometry.fromWkb(QByteArray(wkb))
    parts = []
    for part in straightened(geometry).asGeometryCollection():
        part.get().dropMValue()
        shape = shapely.from_wkb(part.asWkb().data(), on_invalid="ignore")
        if shape is None and part.constGet().dimension() == 2:
            rings = [[(p.x(), p.y()) for p in ring] for ring in part.asPolygon() if len(ring) > 2]
            shape = shapely.Polygon(rings[0], rings[1:]) if rings else None
        parts.append(shape)
    return shapely.geometrycollections(np.array([*parts, None], object))
