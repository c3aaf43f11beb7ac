"""The work of ``flatnorm:compare``."""

from __future__ import annotations

import numpy as np

from ....core.geometry.features import Features
from ....core.meshing.network import refuse_crowds
from ....core.parallel.scheduling import Runner
from ....core.preparing.aligning import put_back
from ....core.sharing import parts_to_compare, start_comparing
from ....core.studies.regions import Study
from ....core.studies.sampling import MAX_REGIONS, NoOverlapError, random_squares
from ...about import tr
from ...inputs.labels import Labels
from ...inputs.lines import open_sources, read_inputs, warn_if_footprints_differ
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
from ...running.workforce import REGION_WORK
from .aligning import aligned, warn_if_offset

#: So many small regions are quicker than the whole, and QGIS scores them while it waits for that.
_REGIONS_MEANWHILE, _SEGMENTS_MEANWHILE = 50, 20_000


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
    (reference, candidate), plane = inputs.layers, inputs.plane
    refuse_crowds(reference, candidate, job.stage(0, 0))

    parts = parts_to_compare(reference, candidate, settings)
    runner = job.runner(inputs.work(scale), len(parts))
    wait_for_summary = start_comparing(parts, inputs.obstacles, settings, runner.stage(0.3, 0.85))
    study = Study.of(reference, candidate, settings.orientation, inputs.obstacles)
    warn_of_repeats(job, whole, study.layers if inputs is whole else None)
    if not common_ground:
        warn_if_footprints_differ(job, inputs, scale)
    if not align:
        warn_if_offset(job, inputs)
    regions = _score_regions(job, study, count, size)
    summary = wait_for_summary()
    if move:
        summary = summary.with_findings(put_back(summary.findings, move.field, move.unmoved))

    changes = write_changes(job, summary.findings, labels, plane)
    for name, kind in LAYER_TYPES.items():
        if job.wants(name):
            write(job, name, summary.layers[name.lower()], plane, kind, LOOKS[name])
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


def _score_regions(job: Job, study: Study, count: int, size: float) -> Features:
    squares = np.empty(0, object)
    try:
        if count:
            rng = np.random.default_rng(job.get("Int", "SEED"))
            squares = random_squares(study.layers, size, count, rng, job.stage(0.05, 0.1))
    except NoOverlapError as error:
        job.warn(tr("No regions were scored.") + f" {error}")
    if count == job.algorithm.parameterDefinition("REGION_COUNT").defaultValue():
        squares = _affordable(job, study, squares)
    segments = study.sizes(squares[:_REGIONS_MEANWHILE]).sum()
    runner = Runner(job.progress)
    if len(squares) > _REGIONS_MEANWHILE or segments > _SEGMENTS_MEANWHILE:
        runner = job.runner(segments + len(squares) * REGION_WORK, 1 + len(squares))
    sizes = np.full(len(squares), size)
    return study.score(squares, sizes, [job.length("SCALE")], runner.stage(0.1, 0.3))


def _affordable(job: Job, study: Study, squares: np.ndarray) -> np.ndarray:
    count = study.affordable(squares)
    if count < len(squares):
        message = tr(
            "Only the first {count} of {asked} regions were scored: the lines cross so often that "
            "the rest would take longer than the whole comparison. Score regions "
            "(flatnorm:scoreregions) scores as many as you ask for."
        )
        job.warn(message.format(count=count, asked=len(squares)))
    return squares[:count]
