"""The report of ``connectivity``."""

from __future__ import annotations

from ....core.routing import Connectivity
from ....core.wording import route_verdicts
from ...about import tr
from ...inputs.lines import Inputs
from ...report.page import Page
from ...running.job import Job
from .break_map import add_break_map
from .figures import close_ups


def write_report(job: Job, inputs: Inputs, result: Connectivity) -> None:
    page, breaks = Page(job), result.breaks
    page.section(tr("Where the joins differ"))
    add_break_map(page, job, inputs, result)
    if len(breaks):
        page.section(tr("The worst breaks, close up"), "", close_ups(inputs.layers, breaks))
    page.section(tr("The layers"), tr("Each layer's own routes, looked for in the other."))
    _describe_layers(page, result)
    page.section(tr("The numbers"), route_verdicts.scores(result))
    values = ((label, job.results[name]) for name, label in job.algorithm.numbers().items())
    page.table((label, f"{v:,}" if isinstance(v, int) else f"{v:.4f}") for label, v in values)
    page.save(inputs.plane)


def _describe_layers(page: Page, result: Connectivity) -> None:
    columns = [
        {
            tr("Connected pieces"): f"{side.diagnosis.components:,}",
            tr("Length in the largest piece"): f"{side.diagnosis.largest:.1%}",
            tr("Control points"): f"{side.routes.points:,}",
            tr("Routes that start or end off the other layer"): f"{side.routes.off_network:.1%}",
            tr("Routes that are cut in the other layer"): f"{side.routes.cut:.1%}",
            tr("APLS lost to changes of length"): f"{side.routes.changed:.1%}",
        }
        for side in result.directions
    ]
    rows = ((label, *(column[label] for column in columns)) for label in columns[0])
    page.table(rows, ("", tr("Reference"), tr("Candidate")))
