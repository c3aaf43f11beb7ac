"""The report of ``scoreregions``."""

from __future__ import annotations

import numpy as np

from ....core.errors import TooLargeError
from ....core.geometry import Features
from ....core.parallel import Runner
from ....core.studies import Study, sweep_table
from ...about import tr
from ...inputs.lines import Inputs
from ...report import maps
from ...report.page import Page
from ...report.regions import Wholes, add_region_sections
from ...running.job import Job


def write_report(
    job: Job, inputs: Inputs, study: Study, regions: Features, runner: Runner, by_size: bool
) -> None:
    wholes = _score_wholes(job, inputs, study, np.unique(regions["scale_m"]), runner)
    page = Page(job)
    if len(regions):
        scale = regions["scale_m"][0]
        shown = (regions["scale_m"] == scale) & (
            (regions["size_m"] == regions["size_m"][0]) | (not by_size)
        )
        note = tr("At a scale of {:g} m.").format(scale)
        if by_size:
            note += " " + tr("Squares of {:g} m.").format(regions["size_m"][0])
        page.section(
            tr("Where they differ"), note, maps.score_map(regions.take(shown), inputs.layers)
        )
        add_region_sections(page, study, regions, wholes, by_size)
    page.save(inputs.plane)


def _score_wholes(
    job: Job, inputs: Inputs, study: Study, scales: np.ndarray, runner: Runner
) -> Wholes:
    if not len(scales):
        return {}
    try:
        table = runner.call(
            sweep_table, *inputs.layers, scales, study.orientation, inputs.obstacles
        )
    except TooLargeError:
        job.warn(
            tr("The networks are too large to score as a whole, so the report leaves that out.")
        )
        return {}
    return dict(zip(scales.tolist(), zip(table["score"], table["ref_m"] + table["cand_m"])))
