"""The work of ``flatnorm:align``."""

from __future__ import annotations

import math

from ....core.alignment import Field, arrows, moved_vertices, offset_between
from ....core.parallel import Runner
from ....core.wording import cautions, verdicts
from ...inputs.lines import open_sources, read_inputs
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...inputs.vertices import Vertices
from ...outputs.project.presentation import LINE
from ...outputs.writing.carrier import Carrier
from ...outputs.writing.writer import write
from ...running.cluster import hire_for
from ...running.job import Job
from .style import ARROWS


def run(job: Job) -> None:
    max_shift, mode = job.length("MAX_SHIFT"), job.get("Enum", "MODE")
    sources = open_sources(job)
    tile_size, hire = job.distance("TILE_SIZE"), hire_for(job, 0.1, 0.6)
    inputs = read_inputs(job, sources, one_mesh=False)
    found = offset_between(inputs.layers, max_shift, mode, tile_size, hire)
    if warning := cautions.unrelated(found, max_shift):
        job.warn(f"{job.subject}: {warning}")

    if job.wants("OUTPUT"):
        source, plane = sources[1], inputs.plane
        carrier = Carrier(job, "OUTPUT", source, plane, straight=found.moves)
        if found.moves:
            moved = _moved(source, plane, found.field, job.runner(inputs.size).stage(0.6, 0.8))
            carrier.write(moved.rows(source), LINE, progress=job.stage(0.8, 0.95))
        else:
            carrier.copy(LINE, lambda ids: {}, progress=job.stage(0.8, 0.95))
    write(job, "LINKS", arrows(found), inputs.plane, "LineString", ARROWS)
    numbers = *found.shift, found.offset_before, found.offset_after
    for name, value in zip(job.algorithm.numbers(), numbers):
        job.results[name] = None if math.isnan(value) else float(value)
    job.verdict = verdicts.of_alignment(found)


def _moved(source: Source, plane: Plane, field: Field, runner: Runner) -> Vertices:
    vertices = Vertices.of(source, divided=plane.bends(source) and field.bends)
    xy = plane.project(vertices.xyzm[:, :2], source)
    position, xy = runner.call(moved_vertices, xy, vertices.part, field)
    moved = vertices.at(position)
    moved.xyzm[:, :2] = plane.unproject(xy, source.crs if source.crs.isValid() else plane.crs)
    return moved
