"""The lines in a QGIS geometry of any kind."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsGeometry, QgsGeometryCollection


def single_parts(geometry: Any) -> Iterator[Any]:
    """The points, curves and polygons in a geometry. They live only as long as it does."""
    pending = [] if geometry.isNull() else [geometry.constGet()]
    while pending:
        part = pending.pop()
        if isinstance(part, QgsGeometryCollection):
            pending += [part.geometryN(i) for i in reversed(range(part.numGeometries()))]
        elif not part.isEmpty():
            yield part


def curves_of(geometry: Any, outlines: bool) -> list[Any]:
    """Copies of the geometry's lines or, for ``outlines``, of its polygons' rings."""
    curves = []
    for part in single_parts(geometry):
        if outlines and part.dimension() == 2:
            boundary = QgsGeometry(part.boundary())
            curves += [ring.clone() for ring in single_parts(boundary)]
        elif not outlines and part.dimension() == 1:
            curves.append(part.clone())
    return curves


def straightened(geometry: Any) -> Any:
    """The geometry with any curves as straight segments."""
    return geometry if geometry.isNull() else QgsGeometry(geometry.constGet().segmentize())
