"""The reports of ``compare`` and ``comparetiled``."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...core.arrays import Array
from ...core.geometry.features import Features
from ...core.geometry.segments import Segments
from ...core.studies.regions import Study
from ...core.summary import Summary
from ..about import tr
from ..inputs.labels import Labels
from ..inputs.lines import Inputs
from ..inputs.projection import Plane
from ..running.job import Job
from . import change_layers, maps
from .explorer.layers import Items, Network, paths
from .explorer.section import add_map
from .page import Page
from .regions import add_region_sections
from .tile_lines import TileLines

#: So many changes are listed by name. The map steps on through the others.
_LISTED = 30
#: The plane's stretch changes slowly, so the scale bar needs it from no more tiles than this.
_RULERS = 500


def write_report(
    job: Job,
    inputs: Inputs,
    summary: Summary,
    changes: Features,
    study: Study,
    regions: Features,
    labels: Labels,
    unaligned: Segments | None,
) -> None:
    """``unaligned`` is the candidate as given, if ``inputs`` holds it moved."""
    page, totals = Page(job, job.verdict), summary.totals
    lines = [[paths(layer)] for layer in (*inputs.layers, unaligned) if layer is not None]
    areas = [change_layers.gap_layer(summary.layers["patches"])]
    if inputs.obstacles is not None:
        areas.append(change_layers.obstacle_layer(inputs.obstacles))
    if len(regions):
        title = tr("Regions: the darker, the more different")
        areas.append(change_layers.score_layer(regions, title, "region_id"))
    networks = change_layers.network_layers(job, labels, lines)
    _add_changes(page, job, inputs.plane, changes, networks, areas)
    _add_numbers(page, job)
    if len(regions):
        length = totals.reference_length + totals.candidate_length
        whole = {job.length("SCALE"): (totals.score, length)}
        add_region_sections(page, study, regions, whole, by_size=False)
    page.save(inputs.plane)


def write_tiled_report(
    job: Job, plane: Plane, changes: Features, tiles: Features, labels: Labels, lines: TileLines
) -> None:
    page = Page(job, job.verdict)
    networks = change_layers.network_layers(job, labels, lines.layers)
    scores = change_layers.score_layer(
        tiles, tr("Tiles: the darker, the more different"), "tile_id"
    )
    _add_changes(page, job, plane, changes, networks, [scores], _rulers(tiles))
    _add_numbers(page, job)
    page.section(tr("Scores of the tiles"), "", maps.score_map(tiles))
    page.save(plane)


def _rulers(tiles: Features) -> list[Array]:
    """Tiles' centres, each with the metres on the ground for a unit of the plane there."""
    tiles = tiles.take(slice(None, None, len(tiles) // _RULERS + 1))
    x0, y0, x1, y1 = shapely.bounds(tiles.geometries).T
    return list(np.column_stack([(x0 + x1) / 2, (y0 + y1) / 2, tiles["size_m"] / (x1 - x0)]))


def _add_changes(
    page: Page,
    job: Job,
    plane: Plane,
    changes: Features,
    networks: Sequence[Network],
    areas: Sequence[Items],
    rulers: Sequence[Array] = (),
) -> None:
    page.section(tr("Where they differ"))
    if not len(changes):
        note = tr("Nothing is missing, extra, moved or doubled.")
    elif len(changes) > _LISTED:
        note = tr("The first {listed} of {count:,}. The Changes layer has them all.")
    else:
        note = tr("That is all of them, the most important first.")
    add_map(
        page,
        [*change_layers.kind_layers(job, changes, plane), *networks, *areas],
        tr("Top changes"),
        change_layers.listed_changes(changes.take(slice(_LISTED))),
        note.format(listed=_LISTED, count=len(changes)),
        rulers,
    )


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
