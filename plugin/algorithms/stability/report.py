"""The report of ``stability``."""

from __future__ import annotations

from ....core.studies import Stability
from ...about import tr
from ...inputs.lines import Inputs
from ...report import charts
from ...report.page import Page
from ...running.job import Job


def write_report(job: Job, inputs: Inputs, study: Stability) -> None:
    page, trials = Page(job), study.trials
    page.section(
        tr("The score and the noise floor"),
        tr(
            "Noise alone is the perturbed candidate scored against its own original. The upper "
            "bound is for moving all nodes, and is proven only for simple curves: on a network "
            "with junctions it is a guide."
        ),
        charts.noise_against_radius(study),
    )
    rows = []
    for radius, floor in study.noise_floors().items():
        score, distance, bound = (
            trials[k][trials["radius_m"] == radius] for k in ("score", "hausdorff", "bound")
        )
        rows.append(
            (
                f"{radius:g} m",
                f"{floor:.3g}",
                f"{bound.max():.3g}",
                f"{score.mean():.4f} ± {score.std():.4f}",
                f"{distance.mean():.2f} ± {distance.std():.2f} m",
            )
        )
    page.table(
        rows,
        (
            tr("Radius"),
            tr("Noise floor"),
            tr("Bound"),
            tr("Score against the reference"),
            tr("Hausdorff distance"),
        ),
    )
    page.section(
        tr("Score against Hausdorff distance"),
        tr(
            "With no perturbation the score is {score:.4f} and the Hausdorff distance "
            "{distance:.2f} m. The distance follows the one worst place; the score follows the "
            "whole network."
        ).format(score=study.score, distance=study.hausdorff),
        charts.trial_scatter(study),
    )
    page.save(inputs.plane)
