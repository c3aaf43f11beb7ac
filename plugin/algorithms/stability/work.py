"""The work of ``flatnorm:stability``."""

from __future__ import annotations

from ....core.pipeline import REGION_WORK
from ....core.studies import ScoredPair, Stability, study_stability
from ...about import tr
from ...inputs.lines import open_sources, read_inputs
from ...inputs.preparing import merged
from ...outputs.writing.writer import write_table
from ...running.job import Job
from ...running.limits import MAX_TRIALS, check_product, read_count
from ...running.number_lists import read_lengths


def run(job: Job) -> None:
    scale, radii = job.length("SCALE"), read_lengths(job, "RADII")
    trials = read_count(job, "TRIALS")
    check_product(job, tr("trials"), MAX_TRIALS, TRIALS=trials, RADII=len(radii))
    inputs = merged(job, read_inputs(job, open_sources(job)))
    reference, candidate = inputs.layers
    pair = ScoredPair(reference, candidate, scale, job.get("Enum", "ORIENTATION"), inputs.obstacles)
    count = len(radii) * trials
    runner = job.runner(2 * count * (inputs.work(scale) + REGION_WORK), count).stage(0.02, 0.95)
    study = study_stability(
        pair, radii, trials, job.get("Enum", "MODE"), job.get("Int", "SEED"), runner
    )

    write_table(job, "TABLE", study.trials, inputs.plane)
    floor = study.noise_floors()[max(radii)]
    job.results.update(SCORE=study.score, HAUSDORFF=study.hausdorff, NOISE_FLOOR=floor)
    job.verdict = _verdict(study)
    if job.wants("REPORT"):
        from .report import write_report

        write_report(job, inputs, study)


def _verdict(study: Stability) -> list[str]:
    radii, noise = study.trials["radius_m"], study.trials["noise"]
    enough = radii[noise >= study.score]
    if len(enough):
        headline = tr("The score of {score:.3f} could be noise: trials at {radius:g} m reach it.")
    else:
        headline = tr(
            "The score of {score:.3f} is more than noise: trials up to {radius:g} m stay below it."
        )
    floor = tr(
        "The noise floor at {radius:g} m is {floor:.3g}: the candidate's mean score against "
        "its perturbed self."
    )
    return [
        headline.format(score=study.score, radius=enough.min() if len(enough) else radii.max()),
        *(
            floor.format(radius=radius, floor=value)
            for radius, value in study.noise_floors().items()
        ),
    ]
