"""The work of ``flatnorm:compare``."""

from __future__ import annotations

from functools import partial
from typing import Callable

from ....core.geometry.features import Features
from ....core.meshing.network import refuse_crowds
from ....core.parallel.scheduling import Runner
from ....core.preparing.aligning import put_back
from ....core.sharing import parts_to_compare, start_comparing
from ....core.studies.regions import Study
from ....core.studies.sampling import MAX_REGIONS
from ....core.summary import Settings, Summary
from ...about import tr
from ...inputs.labels import Labels
from ...inputs.lines import Inputs, open_sources, read_inputs, warn_if_footprints_differ
from ...inputs.preparing import merged, on_shared_ground, warn_of_repeats
from ...outputs.comparison import (
    LAYER_TYPES,
    SCORED,
    comparison_settings,
    conclude,
    write_changes,
    write_scored,
)
from ...outputs.presentation import LOOKS
from ...outputs.writing import write
from ...running.job import Job
from ...running.limits import check_count, read_count
from .aligning import aligned, warn_if_offset
from .regions import start_regions

#: Edges for each segment. With so many crossings, the worker has time for regions before the mesh.
_SLOW_TO_NODE = 10


def run(job: Job) -> None:
    settings = comparison_settings(job, ("patches",) if job.wants("REPORT") else ())
    scale = settings.scale
    count = read_count(job, "REGION_COUNT") if job.wants("REGIONS") or job.wants("REPORT") else 0
    check_count(job, tr("regions"), MAX_REGIONS, REGION_COUNT=count)
    size = job.length("REGION_SIZE") if count else 0.0
    sources = open_sources(job)
    labels = Labels(job, sources)
    # If the job is clearly large, a worker starts up while the layers are read.
    job.runner(2 * sum(map(len, sources)))
    inputs, move = read_inputs(job, sources), None
    if align := job.get("Boolean", "ALIGN"):
        inputs, move = aligned(job, inputs, job.runner(inputs.size).stage(0, 0.05))
    inputs = whole = merged(job, inputs, keep_ids=True, warn=False)
    if common_ground := job.get("Boolean", "COMMON_GROUND"):
        inputs = on_shared_ground(job, inputs, scale)
    plane = inputs.plane
    study = Study.of(inputs.layers[0], inputs.layers[1], settings.orientation, inputs.obstacles)

    def advise() -> None:
        warn_of_repeats(job, whole, study.layers if inputs is whole else None)
        if not common_ground:
            warn_if_footprints_differ(job, inputs, scale)
        if not align:
            warn_if_offset(job, inputs)

    regions_on = partial(start_regions, job, study, count, size)
    finish_summary, finish_regions = _start(job, inputs, settings, regions_on, advise)
    summary = finish_summary()
    if move:
        summary = summary.with_findings(put_back(summary.findings, move.field, move.unmoved))

    changes = write_changes(job, summary.findings, labels, plane)
    for name, kind in LAYER_TYPES.items():
        if job.wants(name):
            write(job, name, summary.layers[name.lower()], plane, kind, LOOKS[name])
    regions = finish_regions()
    write(job, "REGIONS", regions, plane, "Polygon", LOOKS["REGIONS"])
    job.progress(0.95)
    for name, source, scores in zip(SCORED, sources, summary.scores):
        write_scored(job, name, source, scores, plane)
    conclude(job, summary.totals, changes)
    if job.wants("REPORT"):
        from ...report.change_map import Found
        from ...report.comparison import write_report

        unaligned = move.unmoved if move else None
        found = Found(summary.totals, changes, labels, plane)
        write_report(job, found, inputs, unaligned, summary.layers["patches"], study, regions)


def _start(
    job: Job,
    inputs: Inputs,
    settings: Settings,
    regions_on: Callable[[Runner], Callable[[], Features]],
    meanwhile: Callable[[], None],
) -> tuple[Callable[[], Summary], Callable[[], Features]]:
    """Hand out the whole and the regions. Gives the functions that finish each."""
    reference, candidate = inputs.layers
    refuse_crowds(reference, candidate, job.stage(0, 0))
    parts, work = parts_to_compare(reference, candidate, settings), inputs.work(settings.scale)
    # With one part, QGIS has a share of the work, and a second worker would only score regions.
    runner = job.runner(work, max(len(parts), 2), busy=len(parts) == 1)
    early = regions_on(runner) if work > _SLOW_TO_NODE * inputs.size else None
    whole = start_comparing(
        parts, inputs.obstacles, settings, work, runner.stage(0.1, 0.85), meanwhile
    )
    return whole, early or regions_on(runner)
