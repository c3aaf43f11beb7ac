"""The reports of ``compare`` and ``comparetiled``."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.arrays import Array
from ...core.geometry import Features
from ...core.studies import WholeAndRegions
from ..about import tr
from ..inputs.labels import Labels
from ..inputs.lines import Inputs
from ..running.job import Job
from . import areas, maps
from .change_map import Found, add_change_map
from .explorer.layers import paths
from .page import Page
from .regions import add_region_sections
from .tile_lines import TileLines

#: The plane's stretch changes slowly, so the scale bar needs it from no more tiles than this.
_RULERS = 500


def write_report(
    job: Job, whole: WholeAndRegions, changes: Features, labels: Labels, inputs: Inputs
) -> None:
    page, totals, regions = Page(job), whole.summary.totals, whole.regions
    found, prepared = Found(totals, changes, labels, inputs.plane), whole.prepared
    lines = [[paths(layer)] for layer in (*prepared.layers, prepared.unmoved) if layer is not None]
    beneath = areas.gaps_and_obstacles(whole.summary.layers["patches"], inputs.obstacles)
    if len(regions):
        beneath.append(areas.scores(regions, tr("Regions"), "region_id"))
    page.section(tr("Where they differ"))
    add_change_map(page, found, lines, beneath)
    _add_numbers(page, job)
    if len(regions):
        length = totals.reference_length + totals.candidate_length
        scores = {job.length("SCALE"): (totals.score, length)}
        add_region_sections(page, whole.study, regions, scores, by_size=False)
    page.save(found.plane)


def write_tiled_report(job: Job, found: Found, lines: TileLines, tiles: Features) -> None:
    page = Page(job)
    page.section(tr("Where they differ"))
    scores = areas.scores(tiles, tr("Tiles"), "tile_id")
    add_change_map(page, found, lines.layers, [scores], _rulers(tiles))
    _add_numbers(page, job)
    page.section(tr("Scores of the tiles"), "", maps.score_map(tiles))
    page.save(found.plane)


def _rulers(tiles: Features) -> list[Array]:
    """Tiles' centres, each with the metres on the ground for a unit of the plane there."""
    tiles = tiles.take(slice(None, None, len(tiles) // _RULERS + 1))
    x0, y0, x1, y1 = shapely.bounds(tiles.geometries).T
    return list(np.column_stack([(x0 + x1) / 2, (y0 + y1) / 2, tiles["size_m"] / (x1 - x0)]))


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
        (label, f"{value:,.0f}" if value >= 100 else f"{value:.3g}")
        for label, value in values
        if value is not None
    )
