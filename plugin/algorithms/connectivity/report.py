"""The report of ``connectivity``."""

from __future__ import annotations

import shapely

from ....core.geometry.features import Features
from ....core.routing.measures import Connectivity
from ...about import tr
from ...inputs.lines import Inputs
from ...report.page import Page
from ...running.job import Job
from ...wording import distance
from . import figures
from .wording import consequence, kind_name

_LISTED = 20


def write_report(job: Job, inputs: Inputs, result: Connectivity) -> None:
    page, breaks = Page(job, job.verdict), result.breaks
    page.section(
        tr("Where the joins differ"),
        tr("The worst breaks carry their rank.") if len(breaks) else tr("There are no breaks."),
        figures.overview(inputs.layers, breaks),
    )
    if len(breaks):
        page.section(
            tr("The worst breaks"),
            tr(
                "First those that leave no route, by the length that they cut off; then the "
                "longest detours."
            ),
            figures.close_ups(inputs.layers, breaks),
        )
        _list_breaks(page, inputs, breaks.take(slice(_LISTED)))
    page.section(tr("The layers"), tr("Each layer's own routes, looked for in the other."))
    _describe_layers(page, result)
    page.section(tr("The numbers"))
    values = ((label, job.results[name]) for name, label in job.algorithm.numbers().items())
    page.table((label, f"{v:,}" if isinstance(v, int) else f"{v:.4f}") for label, v in values)
    page.save(inputs.plane)


def _list_breaks(page: Page, inputs: Inputs, breaks: Features) -> None:
    places = inputs.plane.unproject(shapely.get_coordinates(breaks.geometries))
    digits = 6 if inputs.plane.output_crs.isGeographic() else 1
    page.table(
        (
            (
                str(breaks["rank"][row]),
                kind_name(breaks["kind"][row]),
                distance(breaks["gap_m"][row]),
                consequence(breaks, row),
                f"{x:.{digits}f}, {y:.{digits}f}",
            )
            for row, (x, y) in enumerate(places)
        ),
        (tr("Rank"), tr("Kind"), tr("Gap"), tr("Effect"), tr("x, y in the reference's CRS")),
    )


def _describe_layers(page: Page, result: Connectivity) -> None:
    columns = [
        {
            tr("Connected pieces"): f"{side.diagnosis.pieces:,}",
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
