"""The work of ``flatnorm:shortesthomologous``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from ....core.arrays import run_starts
from ....core.geometry import bending
from ....core.geometry.features import Features
from ....core.geometry.segments import bounds, polygon_parts
from ....core.shapes.shortest_lines import shorten
from ...about import tr
from ...compat import wkb_type
from ...inputs.lines import Inputs, open_sources, read_inputs
from ...outputs.project.presentation import AREA, LINE
from ...outputs.writing.carrier import Carrier
from ...outputs.writing.sink import Sink
from ...outputs.writing.writer import fields_of, geometries_of, write
from ...running.job import Job
from ...running.workforce import REGION_WORK
from ...wording import distance


def run(job: Job) -> None:
    inputs = read_inputs(job, open_sources(job, ("INPUT",)), one_mesh=False)
    (source,), (segments,), plane = inputs.sources, inputs.layers, inputs.plane
    obstacles = shapely.STRtree(polygon_parts(inputs.obstacles))
    starts = np.flatnonzero(run_starts(segments.ids))

    def jobs() -> Iterator[tuple[Any, ...]]:
        for rows in np.split(np.arange(len(segments)), starts[1:]):
            feature = segments.take(rows)
            near = obstacles.query(shapely.box(*np.ravel(bounds(feature))))
            yield feature, obstacles.geometries[near]

    work = len(segments) + REGION_WORK * (len(starts) + len(obstacles))
    results = list(job.runner(work, len(starts)).stage(0.05, 0.9).map(shorten, jobs(), len(starts)))
    lines = Features(
        np.array([r.line for r in results], object),
        {"length_m": np.array([r.length for r in results])},
    )
    if plane.bends(source):
        # The output's CRS would draw a long straight line elsewhere, perhaps through an obstacle.
        lines = Features(shapely.segmentize(lines.geometries, bending.LONG), lines.fields)
    patches = Features.join([result.patches for result in results])
    patches.fields["source_id"] = np.repeat(segments.ids[starts], [len(r.patches) for r in results])

    if job.wants("OUTPUT"):
        _write_lines(job, inputs, segments.ids[starts], lines)
    write(job, "PATCHES", patches, plane, "Polygon", AREA)
    total = job.results["LENGTH"] = float(lines["length_m"].sum())
    if vanished := int((lines["length_m"] == 0).sum()):
        message = tr("Loops around no obstacle, whose features now have no geometry: {count:,}.")
        job.warn(message.format(count=vanished))
    job.verdict = [
        tr("Pulled tight, {before} of line becomes {after}.").format(
            before=distance(segments.length), after=distance(total)
        )
    ]


def _write_lines(job: Job, inputs: Inputs, ids: np.ndarray, lines: Features) -> None:
    """Every feature of the input; those of these ids with their shortest line."""
    (source,), plane, kind = inputs.sources, inputs.plane, "MultiLineString"
    carrier = Carrier(job, "OUTPUT", source, plane, fields_of(lines.fields), fixed=lines.fields)
    measured = zip(geometries_of(lines, plane, kind), lines["length_m"].tolist())
    shortest = dict(zip(ids.tolist(), measured))
    rows = ((feature, *shortest.get(feature.id(), (None, None))) for feature in source.iterate())
    sink = Sink(job, "OUTPUT", carrier.fields, wkb_type(kind), carrier.crs, LINE, carrier.inherited)
    sink.add((line, [*carrier.attributes(feature), length]) for feature, line, length in rows)
    sink.close()
