"""The work of ``flatnorm:connectivity``."""

from __future__ import annotations

from ....core.routing import Join, RouteSettings, measure
from ....core.wording import cautions, route_cautions, route_verdicts
from ...inputs.heights import layers_with_z
from ...inputs.labels import Labels
from ...inputs.lines import open_sources, read_inputs, warn_if_footprints_differ
from ...outputs.writing.reviewed import write_reviewed
from ...running.job import Job

#: Routing a segment takes about this share of the time that comparing it does.
_WORK_FOR_A_SEGMENT = 0.5


def run(job: Job) -> None:
    settings = RouteSettings(
        snap=job.length("SNAP"),
        spacing=job.distance("SPACING"),
        join=job.get("Enum", "JOIN"),
        tolerance=job.distance("TOLERANCE"),
        max_gap=job.length("MAX_GAP"),
        samples=job.get("Int", "SAMPLES"),
        seed=job.get("Int", "SEED"),
    )
    sources = open_sources(job)
    labels = Labels(sources)
    # If the job is clearly large, the workers start up while the layers are read.
    job.runner(_WORK_FOR_A_SEGMENT * sum(map(len, sources)), tasks=2)
    inputs = read_inputs(job, sources, one_mesh=False)
    warn_if_footprints_differ(job, inputs, cautions.FOOTPRINT_SCALE)
    points = sum(layer.length for layer in inputs.layers) / (settings.spacing or float("inf"))
    work = _WORK_FOR_A_SEGMENT * (inputs.size + points)
    layers = layers_with_z(inputs) if settings.join == Join.SAME_LEVEL else inputs.layers
    runner = job.runner(work, tasks=2).stage(0.05, 0.95)
    result = measure(layers, inputs.area, settings, runner, labels.names)

    for warning in route_cautions.warnings(result, sources, settings):
        job.warn(warning)
    write_reviewed(job, "BREAKS", result.breaks, inputs.plane)
    job.results.update({name: getattr(result, name.lower()) for name in job.algorithm.numbers()})
    job.say(route_verdicts.scores(result))
    job.verdict = route_verdicts.verdict(result, settings.snap)
    if job.wants("REPORT"):
        from .report import write_report

        write_report(job, inputs, result)
