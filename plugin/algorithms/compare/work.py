"""The work of ``flatnorm:compare``."""

from __future__ import annotations

from typing import Callable

from ....core.parallel.chores import Chores
from ....core.preparing.aligning import put_back
from ....core.sharing import Underway, parts_to_compare, start_comparing
from ....core.studies.sampling import MAX_REGIONS
from ....core.summary import Settings
from ...about import tr
from ...inputs.labels import Labels
from ...inputs.lines import Inputs, open_sources, read_inputs
from ...inputs.preparing import merged, on_shared_ground
from ...outputs.comparison import (
    LAYER_TYPES,
    SCORED,
    comparison_settings,
    conclude,
    write_changes,
    write_scored,
)
from ...outputs.delivery import writes_directly
from ...outputs.project.presentation import LOOKS
from ...outputs.writing.writer import write
from ...running.job import Job
from ...running.limits import check_count, read_count
from .aligning import aligned
from .extras import Extras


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
    if job.get("Boolean", "ALIGN"):
        inputs, move = aligned(job, inputs, job.runner(inputs.size).stage(0, 0.05))
    inputs = whole = merged(job, inputs, keep_ids=True, warn=False)
    if job.get("Boolean", "COMMON_GROUND"):
        inputs = on_shared_ground(job, inputs, scale)
    plane, extras = inputs.plane, Extras(job, inputs, whole, count, size)

    underway = _start(job, inputs, settings, extras.start)
    if writes_directly(job):
        _ = underway.summary(), extras.finish()
    findings = underway.findings()
    if move:
        findings = put_back(findings, move.field, move.unmoved)
    changes = write_changes(job, findings, labels, plane)
    summary = underway.summary().with_findings(findings)
    del underway  # It holds the mesh.
    for name, kind in LAYER_TYPES.items():
        if job.wants(name):
            write(job, name, summary.layers[name.lower()], plane, kind, LOOKS[name])
    regions = extras.finish()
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
        write_report(
            job, found, inputs, unaligned, summary.layers["patches"], extras.study, regions
        )


def _start(
    job: Job, inputs: Inputs, settings: Settings, meanwhile: Callable[[Chores], None]
) -> Underway:
    reference, candidate = inputs.layers
    parts, work = parts_to_compare(reference, candidate, settings), inputs.work(settings.scale)
    # With one part, QGIS has a share of the work, and a second worker would only do chores.
    runner = job.runner(work, max(len(parts), 2), busy=len(parts) == 1).stage(0.1, 0.85)
    return start_comparing(parts, inputs.obstacles, settings, work, runner, meanwhile)
