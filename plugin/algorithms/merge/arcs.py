"""Giving a curved base feature its arcs back, once its straightened lines have their joins."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import (
    QgsCircularString,
    QgsCompoundCurve,
    QgsGeometry,
    QgsGeometryUtils,
    QgsLineString,
    QgsMultiCurve,
    QgsPoint,
)

from ...inputs.linework import curves_of

#: In radians: a point this near to the end of an arc is that end.
_SAME_ANGLE = 1e-9


def with_arcs(lines: list[Any], drawn: Any, outlines: bool) -> Any:
    """Lines, each as its vertices ``(n, 4)`` and a mask of its joins, curved as they were drawn.

    An arc with a join on it becomes two, and its middle vertex stays on one of them.
    """
    arcs = dict(_steps_on_arcs(drawn, outlines))
    whole = QgsMultiCurve()
    for vertices, is_join in lines:
        points, curve, start = [QgsPoint(*row) for row in vertices.tolist()], QgsCompoundCurve(), 0
        on_arcs = _arcs_along(vertices, arcs)
        for end in range(1, len(points)):
            arc = on_arcs[end - 1]
            if arc is None:
                curve.addCurve(QgsLineString(points[start : end + 1]))
            elif is_join[end] or end == len(on_arcs) or on_arcs[end] is not arc:
                middle = _middle(arc, vertices[start], vertices[end])
                curve.addCurve(QgsCircularString(points[start], middle, points[end]))
            else:
                continue
            start = end
        whole.addGeometry(curve)
    return QgsGeometry(whole)


def _steps_on_arcs(drawn: Any, outlines: bool) -> Iterator[tuple[tuple[float, float], list[Any]]]:
    """The vertices inside each arc when it is straightened, each with the arc's three points."""
    for curve in curves_of(drawn, outlines):
        is_compound = isinstance(curve, QgsCompoundCurve)
        for part in map(curve.curveAt, range(curve.nCurves())) if is_compound else [curve]:
            points = list(part.vertices()) if isinstance(part, QgsCircularString) else []
            for first in range(0, len(points) - 2, 2):
                arc = points[first : first + 3]
                # The line must outlive the walk over its vertices.
                line = QgsCircularString(*arc).curveToLine()
                steps = list(line.vertices())[1:-1]
                yield from (((step.x(), step.y()), arc) for step in steps)


def _arcs_along(vertices: np.ndarray, arcs: dict[Any, Any]) -> list[Any]:
    """The arc that each segment is a step of, or None."""
    at = [arcs.get(xy) for xy in map(tuple, vertices[:, :2].tolist())]
    return [a or b for a, b in zip(at, at[1:])]


def _middle(arc: list[Any], start: np.ndarray, end: np.ndarray) -> Any:
    """The arc's own middle vertex if that lies between two places on it; else a new one."""
    radius, x, y = QgsGeometryUtils.circleCenterRadius(*arc)
    first, middle, last = (complex(point.x() - x, point.y() - y) for point in arc)
    way = 1 if ((middle - first).conjugate() * (last - middle)).imag >= 0 else -1
    origin, goal = (complex(row[0] - x, row[1] - y) for row in (start, end))
    to_middle, to_goal = (way * cmath.phase(p / origin) % (2 * np.pi) for p in (middle, goal))
    to_goal = to_goal or 2 * np.pi
    if _SAME_ANGLE < to_middle < to_goal - _SAME_ANGLE:
        return QgsPoint(arc[1].x(), arc[1].y(), *np.nan_to_num([arc[1].z(), arc[1].m()]))
    half = cmath.rect(radius, cmath.phase(origin) + way * to_goal / 2)
    return QgsPoint(x + half.real, y + half.imag, *(start[2:] + end[2:]) / 2)
