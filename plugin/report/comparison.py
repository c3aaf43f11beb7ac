"""The reports of ``compare`` and ``comparetiled``."""

from __future__ import annotations

from ...core.geometry.features import Features
from ...core.studies.regions import Study
from ...core.summary import Summary
from ..about import tr
from ..inputs.lines import Inputs
from ..inputs.projection import Plane
from ..running.job import Job
from . import maps
from .page import Page
from .regions import add_region_sections


def write_report(
    job: Job,
    inputs: Inputs,
    summary: Summary,
    changes: Features,
    scale: float,
    study: Study,
    regions: Features,
) -> None:
    totals = summary.totals
    page = Page(job, job.verdict)
    add_difference_map(page, inputs, summary, scale)
    _add_numbers(page, job)
    if len(regions):
        whole = {scale: (totals.score, totals.reference_length + totals.candidate_length)}
        add_region_sections(page, study, regions, whole, by_size=False)
    page.save(inputs.plane)


def write_tiled_report(job: Job, plane: Plane, changes: Features, tiles: Features) -> None:
    page = Page(job, job.verdict)
    page.section(tr("Where they differ"), tr("Each tile's score."), maps.score_map(tiles))
    _add_numbers(page, job)
    page.save(plane)


def add_difference_map(page: Page, inputs: Inputs, summary: Summary, scale: float) -> None:
    residual, patches = summary.layers["residual"], summary.layers["patches"]
    page.section(
        tr("Where they differ"),
        tr("At a scale of {:g} m, lines up to about {:g} m apart pair up.").format(
            scale, 2 * scale
        ),
        maps.difference_map(inputs.layers, residual, patches, inputs.obstacles),
    )


def _add_numbers(page: Page, job: Job) -> None:
    page.section(
        tr("The numbers"),
        tr(
            "The flat norm is the residual length plus the patch area divided by the scale. The "
            "score is that over both layers' length. A duality gap near 0 proves the solve exact."
        ),
    )
    values = ((label, job.results[name]) for name, label in job.algorithm.numbers().items())
    page.table(
        (label, f"{value:,.0f}" if value >= 1000 else f"{value:.3g}") for label, value in values
    )
