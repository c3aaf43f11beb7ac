"""The report of ``scalesweep``."""

from __future__ import annotations

import numpy as np

from ....core.changes import rank_changes
from ....core.parallel import Runner
from ....core.pipeline import Settings, compare_and_summarise
from ...about import tr
from ...inputs.labels import Labels
from ...inputs.lines import Inputs
from ...report import areas, charts
from ...report.change_map import Found, add_change_map
from ...report.explorer.layers import paths
from ...report.page import Page
from ...running.job import Job
from ...wording import area, distance


def write_report(
    job: Job, inputs: Inputs, table: dict[str, np.ndarray], filled: float | None, runner: Runner
) -> None:
    page = Page(job)
    _add_map(page, job, inputs, filled or float(table["scale_m"][-1]), runner)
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


def _add_map(page: Page, job: Job, inputs: Inputs, scale: float, runner: Runner) -> None:
    """What ``compare`` would find at this scale."""
    settings = Settings(scale, job.get("Enum", "ORIENTATION"), ("patches",))
    summary = runner.call(compare_and_summarise, inputs.layers, inputs.obstacles, settings, None)
    labels = Labels(inputs.sources)
    changes = labels.put_on(rank_changes(summary.changed, scale))
    note = tr("At a scale of {:g} m, lines up to about {:g} m apart pair up.")
    page.section(tr("Where they differ"), note.format(scale, 2 * scale))
    add_change_map(
        page,
        Found(summary.totals, changes, labels, inputs.plane),
        [[paths(layer)] for layer in inputs.layers],
        areas.gaps_and_obstacles(summary.layers["patches"], inputs.obstacles),
    )
