"""The work of ``flatnorm:comparetiled``."""

from __future__ import annotations

import numpy as np

from ....core.geometry import Features, TileGrid
from ....core.ground import nothing_in_area
from ....core.pipeline import REGION_WORK, Summary
from ....core.studies import Solved, solve_tile, tile_features
from ...about import tr
from ...inputs.classes import read_classes
from ...inputs.labels import Labels
from ...inputs.lines import open_sources, warn_if_much_outside
from ...inputs.preparing import tell_common_ground, warn_if_repeated
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...inputs.tiling import Tiling
from ...outputs.comparison import (
    LAYER_TYPES,
    comparison_settings,
    write_summary,
)
from ...outputs.destinations.destination import Destination
from ...outputs.project.presentation import LOOKS
from ...outputs.writing.writer import FeatureWriter, write
from ...report.tile_lines import TileLines
from ...running.cluster import hire_for
from ...running.job import Job


def run(job: Job) -> None:
    settings = comparison_settings(job)
    grid = TileGrid(job.length("TILE_SIZE"), settings.scale)
    sources = open_sources(job)
    labels, classes = Labels(sources), read_classes(job, sources)
    hire = hire_for(job, 0.1, 0.95)
    tiling = Tiling(job, sources, grid)
    job.say(
        tr("Comparing {count:,} segments in {tiles:,} tiles.").format(
            count=tiling.size, tiles=len(tiling)
        )
    )
    runner = hire(2 * tiling.size + REGION_WORK * len(tiling), len(tiling))

    writers = _open_writers(job, tiling.plane)
    lines = TileLines(job, tiling, settings)
    jobs = ((tile, tile.with_classes(settings, classes)) for tile in lines)
    solved: list[Solved] = []
    for tile in runner.map(solve_tile, jobs, len(tiling)):
        for name, writer in writers.items():
            writer.add(tile.summary.layers.pop(name))
        solved.append(tile)
    for writer in writers.values():
        writer.close()
    whole = Summary.join([tile.summary for tile in solved])
    tiles = tile_features(grid, tiling.boxes, tiling.ground, solved)
    _advise(job, sources, solved, tiles)

    changes = write_summary(job, whole, labels, tiling.plane)
    write(job, "TILES", tiles, tiling.plane, "Polygon", LOOKS["TILES"])
    if job.wants("REPORT"):
        from ...report.change_map import Found
        from ...report.comparison import write_tiled_report

        write_tiled_report(job, Found(whole.totals, changes, labels, tiling.plane), lines, tiles)


def _advise(job: Job, sources: list[Source], solved: list[Solved], tiles: Features) -> None:
    """The errors and warnings that only all the tiles together can tell."""
    whole = sum((tile.length for tile in solved), np.zeros(2))
    compared = np.array([tiles["ref_m"], tiles["cand_m"]])
    for layer, source in enumerate(sources):
        if not whole[layer]:
            raise nothing_in_area(source)
        share = sum(tile.repeated[layer] for tile in solved) / whole[layer]
        warn_if_repeated(job, source, share, max(tile.repeat_gap[layer] for tile in solved))
    if job.get("Boolean", "COMMON_GROUND"):
        tell_common_ground(job, sources, compared.sum(axis=1), whole)
        return
    for source, own, other in zip(sources, compared, compared[::-1]):
        if own.any():
            warn_if_much_outside(job, source, own[other == 0].sum() / own.sum())


def _open_writers(job: Job, plane: Plane) -> dict[str, FeatureWriter]:
    writers, files = {}, set()
    for name, kind in LAYER_TYPES.items():
        if job.wants(name):
            place = Destination.of(job, name).place
            shared = place is not None and place.path in files
            files.add(place.path if place else None)
            writers[name.lower()] = FeatureWriter(
                job, name, plane, kind, LOOKS[name], deferred=shared
            )
    return writers
