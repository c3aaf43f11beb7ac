"""The work of ``flatnorm:compare``."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ....core.studies import MAX_REGIONS, Squares, compare_with_regions
from ...about import tr
from ...inputs.classes import read_classes
from ...inputs.labels import Labels
from ...inputs.lines import open_sources, read_inputs
from ...outputs.comparison import LAYER_TYPES, comparison_settings, write_summary
from ...outputs.project.presentation import LOOKS
from ...outputs.writing.writer import write
from ...running.job import Job
from ...running.limits import check_product, read_count
from .advice import advise_after, advise_before


def run(job: Job) -> None:
    settings = comparison_settings(job, ("patches",) if job.wants("REPORT") else ())
    squares, sources = _squares(job), open_sources(job)
    labels = Labels(sources)
    # If the job is clearly large, a worker starts up while the layers are read.
    job.runner(2 * sum(map(len, sources)))
    settings = replace(settings, classes=read_classes(job, sources))
    inputs = read_inputs(job, sources)

    look_over = partial(advise_before, job, sources)
    found = compare_with_regions(
        inputs.given, inputs.area, inputs.obstacles, settings, squares, job.runner, look_over
    )

    advise_after(job, found, squares)
    changes = write_summary(job, found.summary, labels, inputs.plane)
    write(job, "REGIONS", found.regions, inputs.plane, "Polygon", LOOKS["REGIONS"])
    for name in sorted(filter(job.wants, LAYER_TYPES)):  # The order in which they are ready.
        layer = found.summary.layers[name.lower()]
        write(job, name, layer, inputs.plane, LAYER_TYPES[name], LOOKS[name])
    if job.wants("REPORT"):
        from ...report.comparison import write_report

        write_report(job, found, changes, labels, inputs)


def _squares(job: Job) -> Squares:
    count = read_count(job, "REGION_COUNT") if job.wants("REGIONS") or job.wants("REPORT") else 0
    check_product(job, tr("regions"), MAX_REGIONS, REGION_COUNT=count)
    usual = count == job.algorithm.parameterDefinition("REGION_COUNT").defaultValue()
    return Squares(count, job.length("REGION_SIZE") if count else 0, job.get("Int", "SEED"), usual)
