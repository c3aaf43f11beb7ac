"""The report of ``scalesweep``."""

from __future__ import annotations

import numpy as np

from ....core.parallel.scheduling import Runner
from ....core.summary import Settings, compare_and_summarise
from ...about import tr
from ...inputs.lines import Inputs
from ...report import charts
from ...report.comparison import add_difference_map
from ...report.page import Page
from ...running.job import Job
from ...wording import area, distance


def write_report(
    job: Job,
    inputs: Inputs,
    table: dict[str, np.ndarray],
    filled: float | None,
    findings: list[str],
    runner: Runner,
) -> None:
    page = Page(job, findings)
    scale = filled or float(table["scale_m"][-1])
    settings = Settings(scale, job.get("Enum", "ORIENTATION"), ("residual", "patches"))
    summary = runner.call(compare_and_summarise, *inputs.layers, inputs.obstacles, settings, None)
    add_difference_map(page, inputs, summary, scale)
    page.section(
        tr("From scale to scale"),
        tr("As the scale grows, lines pair up: unmatched length turns into the area of gaps."),
        charts.sweep_curves(table, filled),
    )
    columns = (table[name] for name in ("scale_m", "score", "flat_norm", "resid_m", "patch_m2"))
    page.table(
        (
            (f"{s:g} m", f"{score:.3f}", distance(f), distance(x), area(a))
            for s, score, f, x, a in zip(*columns)
        ),
        (tr("Scale"), tr("Score"), tr("Flat norm"), tr("Unmatched length"), tr("Area of the gaps")),
    )
    page.save(inputs.plane)
