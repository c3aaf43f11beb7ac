"""A layer's vertices with their Z and M, read through QGIS because Shapely drops M."""

from __future__ import annotations

import struct
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsGeometry

from ...core.arrays import sort_order
from ...core.geometry import bending
from .crs import metres_per_unit, period
from .linework import curves_of
from .source import Source

#: WKB's numbers for a line and a multi-line with Z and M, and the bytes before a line's vertices.
_LINE_ZM, _MULTI_LINE_ZM, _HEADER = 3002, 3005, 9


@dataclass(frozen=True)
class Vertices:
    xyzm: np.ndarray  #: (n, 4) in the source's CRS
    part: np.ndarray  #: (n,) the number of each one's line
    owners: list[int]  #: each line's feature id

    @staticmethod
    def of(source: Source, divided: bool = False, ids: list[int] | None = None) -> Vertices:
        """Of these features, or of all.

        If ``divided``, long segments get vertices, to stay where their CRS draws them.
        """
        found = list(_lines(source, divided, ids))
        owners, lines = [owner for owner, _ in found], [line for _, line in found]
        part = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        return Vertices(np.concatenate([np.empty((0, 4)), *lines]), part, owners)

    def at(self, position: np.ndarray) -> Vertices:
        """The vertices of these indices, and new ones between them at fractional indices."""
        before = position.astype(np.intp)
        xyzm, added = self.xyzm[before], np.flatnonzero(position > before)
        step = self.xyzm[before[added] + 1] - xyzm[added]
        xyzm[added] += (position - before)[added, None] * step
        return Vertices(xyzm, self.part[before], self.owners)

    def rows(self, source: Source) -> Iterator[tuple[Any, Any, tuple[()]]]:
        """Every feature with these vertices, for a ``Carrier``, which drops unused Z or M."""
        starts = np.searchsorted(self.part, np.arange(len(self.owners) + 1)).tolist()
        order = sort_order(np.array(self.owners, np.int64)).tolist()
        owners = sorted(self.owners)
        for feature in source.iterate():
            lines = order[bisect_left(owners, feature.id()) : bisect_right(owners, feature.id())]
            own = [self.xyzm[starts[line] : starts[line + 1]] for line in lines]
            yield feature, as_geometry(own) if own else feature.geometry(), ()


def as_geometry(lines: list[np.ndarray]) -> Any:
    """A multi-line from the ``(n, 4)`` vertices of each of its lines."""
    parts = (struct.pack("<BII", 1, _LINE_ZM, len(line)) + line.tobytes() for line in lines)
    geometry = QgsGeometry()
    geometry.fromWkb(struct.pack("<BII", 1, _MULTI_LINE_ZM, len(lines)) + b"".join(parts))
    return geometry


def lines_of(source: Source, feature: Any, longest: float = np.inf) -> Iterator[np.ndarray]:
    """The ``(n, 4)`` vertices of each of a feature's lines, with no segment over ``longest``."""
    lines = [curve.curveToLine() for curve in curves_of(feature.geometry(), source.outlines)]
    for line in lines if any(line.length() for line in lines) else ():
        # A line across the antimeridian would be divided the long way round.
        if line.length() > longest and line.boundingBox().width() < period(source.crs) / 2:
            longer = QgsGeometry(line).densifyByDistance(longest)
            line = longer.constGet().clone()
        line.addZValue(0)
        line.addMValue(0)
        yield np.frombuffer(line.asWkb().data(), np.float64, offset=_HEADER).reshape(-1, 4)


def _lines(
    source: Source, divided: bool, ids: list[int] | None
) -> Iterator[tuple[int, np.ndarray]]:
    longest = bending.LONG / metres_per_unit(source.crs) if divided else np.inf
    request = None if ids is None else QgsFeatureRequest().setFilterFids(ids)
    for feature in source.iterate(request):
        source.job.progress()
        yield from ((feature.id(), line) for line in lines_of(source, feature, longest))
