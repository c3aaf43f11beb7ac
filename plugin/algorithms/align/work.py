"""The work of ``flatnorm:align``. Vertices are read through QGIS, since Shapely drops M values."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsGeometry

from ....core.alignment.aligned import arrows
from ....core.alignment.field import Field
from ....core.alignment.moving import moved_vertices
from ....core.alignment.search import find_alignment
from ....core.geometry.bending import LONG
from ....core.parallel.scheduling import Runner
from ...about import tr
from ...inputs.crs import metres_per_unit, period
from ...inputs.lines import open_sources, read_inputs
from ...inputs.linework import curves_of
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...outputs.project.presentation import LINE
from ...outputs.writing.carrier import Carrier
from ...outputs.writing.writer import write
from ...running.job import Job
from .style import ARROWS
from .wording import verdict

#: WKB's numbers for a line and a multi-line with Z and M, and the bytes before a line's vertices.
_LINE_ZM, _MULTI_LINE_ZM, _HEADER = 3002, 3005, 9


def run(job: Job) -> None:
    max_shift, mode = job.length("MAX_SHIFT"), job.get("Enum", "MODE")
    sources = open_sources(job)
    inputs = read_inputs(job, sources, one_mesh=False)
    runner = job.runner(inputs.size)
    found = runner.stage(0.1, 0.6).call(find_alignment, *inputs.layers, max_shift, mode)
    if not found.related:
        message = tr(
            "{layers}: no offset of up to {limit:g} m makes the layers agree, so nothing was "
            "moved. They may show different networks, or lie further apart than MAX_SHIFT."
        )
        job.warn(message.format(layers=job.subject, limit=max_shift))

    if job.wants("OUTPUT"):
        source, plane = sources[1], inputs.plane
        carrier = Carrier(job, "OUTPUT", source, plane, straight=found.moves)
        moved = _moved(source, plane, found.field, runner.stage(0.6, 0.8)) if found.moves else {}
        rows = ((f, _geometry(moved.get(f.id()), f), ()) for f in source.iterate())
        carrier.write(rows, LINE)
    write(job, "LINKS", arrows(found), inputs.plane, "LineString", ARROWS)
    numbers = *found.shift, found.offset_before, found.offset_after
    for name, value in zip(job.algorithm.numbers(), numbers):
        job.results[name] = None if math.isnan(value) else float(value)
    job.verdict = verdict(found)


def _moved(source: Source, plane: Plane, field: Field, runner: Runner) -> dict[int, list[Any]]:
    """Each feature's lines after the move, as rows of x, y, z and m in the source's CRS."""
    owners, lines = zip(*_read_lines(source, plane.bends(source) and bool(field.levels)))
    vertices = np.concatenate(lines)
    part = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    xy = plane.project(vertices[:, :2], source)
    position, xy = runner.call(moved_vertices, xy, part, field)

    before = position.astype(np.intp)
    result, added = vertices[before], np.flatnonzero(position > before)
    step = vertices[before[added] + 1] - result[added]
    result[added] += (position - before)[added, None] * step
    result[:, :2] = plane.unproject(xy, source.crs if source.crs.isValid() else plane.crs)
    moved: dict[int, list[Any]] = {}
    for owner, line in zip(owners, np.split(result, np.flatnonzero(np.diff(part[before])) + 1)):
        moved.setdefault(owner, []).append(line)
    return moved


def _read_lines(source: Source, bends: bool) -> Iterator[tuple[int, np.ndarray]]:
    """With ``bends``, long segments are divided first, to stay where their CRS draws them."""
    longest, round_trip = LONG / metres_per_unit(source.crs), period(source.crs)
    for feature in source.iterate():
        source.job.progress()
        for curve in curves_of(feature.geometry(), source.outlines):
            line = curve.curveToLine()
            # A line across the antimeridian would be divided the long way round.
            if bends and line.length() > longest and line.boundingBox().width() < round_trip / 2:
                divided = QgsGeometry(line).densifyByDistance(longest)
                line = divided.constGet().clone()
            line.addZValue(0)
            line.addMValue(0)
            vertices = np.frombuffer(line.asWkb().data(), np.float64, offset=_HEADER)
            yield feature.id(), vertices.reshape(-1, 4)


def _geometry(lines: list[np.ndarray] | None, feature: Any) -> Any:
    """The carrier drops again the Z or M that the layer did not have."""
    if lines is None:
        return feature.geometry()
    parts = (struct.pack("<BII", 1, _LINE_ZM, len(line)) + line.tobytes() for line in lines)
    geometry = QgsGeometry()
    geometry.fromWkb(struct.pack("<BII", 1, _MULTI_LINE_ZM, len(lines)) + b"".join(parts))
    return geometry
