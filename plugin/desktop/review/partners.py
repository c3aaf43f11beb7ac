"""The two stretches that a row of ``MATCHES`` links."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsDistanceArea, QgsGeometry, QgsProject

from ...compat import METRES, POLYGON_GEOMETRY
from ...marks.layers import as_number, text_or_blank
from ...outputs.project.stored_run import stored_run
from ..inputs import InputReader, features_in

#: In metres: how far from a link's end its line is looked for, and within which lines are level.
_REACH, _ON = 10, 0.05


class LinkedStretches:
    def __init__(self) -> None:
        self._reader = InputReader()

    def of(self, layer: Any, link: Any) -> list[Any]:
        """The reference's and the candidate's, in the layer's CRS. Empty where it is not known."""
        run, points = stored_run(layer), list(link.geometry().vertices())
        inputs = self._reader.layers([run.inputs[name] for name in run.pair] if run else [])
        if run is None or not points or None in inputs:
            return []
        ends = [QgsGeometry(points[index].clone()) for index in (0, -1)]
        ruler = _ruler(layer.crs())
        metre = _metre_at(ends[0], ruler)
        sides = [
            _LinkEnd(source, link, prefix, run.settings.get(f"{name}_ID"), layer.crs(), metre)
            for source, prefix, name in zip(inputs, ("ref", "cand"), run.pair)
        ]
        # The analyst may have drawn it from either line.
        ways = [[side.nearest(end) for side, end in zip(sides, way)] for way in (ends, ends[::-1])]
        best = min(ways, key=lambda found: sum(distance for distance, _, _ in found))
        return [side.stretch(line, end, ruler) for side, (_, line, end) in zip(sides, best)]


class _LinkEnd:
    def __init__(
        self, source: Any, link: Any, prefix: str, id_field: str | None, crs: Any, metre: float
    ) -> None:
        self._source, self._id_field, self._crs, self._metre = source, id_field, crs, metre
        values = dict(zip(map(str.lower, link.fields().names()), link.attributes()))
        self._id, self._length = values[f"{prefix}_id"], as_number(values.get(f"{prefix}_m"))

    def nearest(self, end: Any) -> tuple[float, Any, Any]:
        """Where a side street passes through the same place, the id decides."""
        found = [(math.inf, True, QgsGeometry())]
        box = end.boundingBox().buffered(_REACH * self._metre)
        for feature in features_in(self._source, box, self._crs):
            index = feature.fields().lookupField(self._id_field or "")
            own = feature.id() if index < 0 else feature[index]
            shape = feature.geometry()
            if shape.type() == POLYGON_GEOMETRY:
                shape = QgsGeometry(shape.constGet().boundary())
            for line in shape.asGeometryCollection():
                distance = max(line.distance(end) / self._metre, _ON)
                found.append((distance, text_or_blank(own) != text_or_blank(self._id), line))
        distance, _, line = min(found, key=lambda each: each[:2])
        return distance, line, end

    def stretch(self, line: Any, end: Any, ruler: Any) -> Any:
        """A link starts in its middle. A drawn link has no length of stretch, and takes it all."""
        if line.isEmpty() or math.isinf(self._length) or not (metres := _metres(line, ruler)):
            return line
        middle, half = line.lineLocatePoint(end), self._length / 2 * line.length() / metres
        return QgsGeometry(line.constGet().curveSubstring(max(middle - half, 0), middle + half))


def _ruler(crs: Any) -> Any:
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(crs, QgsProject.instance().transformContext())
    if crs.isValid():
        ruler.setEllipsoid(crs.ellipsoidAcronym())
    return ruler


def _metres(line: Any, ruler: Any) -> float:
    return float(ruler.convertLengthMeasurement(ruler.measureLength(line), METRES))


def _metre_at(point: Any, ruler: Any) -> float:
    """In the CRS's units, northwards."""
    step, start = 1e-3, point.asPoint()
    line = QgsGeometry.fromPolylineXY([start, start.project(step, 0)])
    return step / (_metres(line, ruler) or step)
