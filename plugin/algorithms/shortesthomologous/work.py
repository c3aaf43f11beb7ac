"""The work of ``flatnorm:shortesthomologous``."""

from __future__ import annotations

import shapely

from ....core.geometry import Features, bending
from ....core.shapes import shorten_each
from ....core.wording import verdicts
from ...about import tr
from ...inputs.lines import open_sources, read_inputs
from ...outputs.project.presentation import AREA, LINE
from ...outputs.writing.carrier import Carrier
from ...outputs.writing.writer import fields_of, geometries_of, values_of, write
from ...running.job import Job


def run(job: Job) -> None:
    inputs = read_inputs(job, open_sources(job, ("INPUT",)), one_mesh=False)
    (source,), (segments,), plane = inputs.sources, inputs.layers, inputs.plane
    ids, lines, patches = shorten_each(segments, inputs.obstacles, job.runner)
    if plane.bends(source):
        # The output's CRS would draw a long straight line elsewhere, perhaps through an obstacle.
        lines = Features(shapely.segmentize(lines.geometries, bending.LONG), lines.fields)
    if job.wants("OUTPUT"):
        carrier = Carrier(job, "OUTPUT", source, plane, fields_of(lines.fields), fixed=lines.fields)
        measured = zip(geometries_of(lines, plane, "MultiLineString"), values_of(lines.fields))
        shortest = dict(zip(ids.tolist(), measured))
        rows = ((f, *shortest.get(f.id(), (None, [None]))) for f in source.iterate())
        carrier.write(rows, LINE, "MultiLineString")
    write(job, "PATCHES", patches, plane, "Polygon", AREA)
    total = job.results["LENGTH"] = float(lines["length_m"].sum())
    if vanished := int((lines["length_m"] == 0).sum()):
        message = tr("Loops around no obstacle, whose features now have no geometry: {count:,}.")
        job.warn(message.format(count=vanished))
    job.verdict = verdicts.of_shortening(segments.length, total)
