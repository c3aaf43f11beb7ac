"""The work of ``flatnorm:comparetiled``."""

from __future__ import annotations

from dataclasses import astuple

import numpy as np
import shapely

from ....core.changes.scores import LineScores
from ....core.geometry.features import Features
from ....core.studies.tiles import TileGrid, solve_tile
from ....core.summary import Totals
from ...about import tr
from ...inputs.lines import nothing_in_area, open_sources, warn_if_much_outside
from ...inputs.projection import Plane
from ...inputs.tiling import Tiling
from ...outputs.comparison import LAYER_TYPES, SCORED, set_numbers, write_scored
from ...outputs.destinations import destination
from ...outputs.presentation import LOOKS
from ...outputs.writing import FeatureWriter, write
from ...running.cluster import dask_runner
from ...running.job import Job
from ...running.workforce import REGION_WORK
from ...wording import verdict


def run(job: Job) -> None:
    scale, size = job.length("SCALE"), job.length("TILE_SIZE")
    sources = open_sources(job)
    address = job.get("String", "SCHEDULER").strip()
    cluster = dask_runner(job, address) if address else None
    tiling = Tiling(job, sources, TileGrid(size, scale))
    job.say(
        tr("Comparing {count:,} segments in {tiles:,} tiles.").format(
            count=tiling.size, tiles=len(tiling)
        )
    )
    runner = cluster or job.runner(2 * tiling.size + REGION_WORK * len(tiling), len(tiling))

    writers = _open_writers(job, tiling.plane)
    jobs = ((tile, scale, job.get("Enum", "ORIENTATION"), list(writers)) for tile in tiling)
    totals: list[Totals] = []
    scores: dict[str, list[LineScores]] = {name: [] for name in SCORED if job.wants(name)}
    for summary in runner.stage(0.1, 0.95).map(solve_tile, jobs, len(tiling)):
        totals.append(summary.totals)
        for name, writer in writers.items():
            writer.add(summary.layers[name])
        for name in scores:
            scores[name].append(summary.scores[SCORED.index(name)])
    for writer in writers.values():
        writer.close()
    total = sum(totals, Totals())
    tiles = _tile_features(tiling, totals, size, scale)
    lengths = tiles["ref_m"], tiles["cand_m"]
    for source, own, other, cancelled in zip(sources, lengths, lengths[::-1], tiling.two_way):
        if own.any():
            warn_if_much_outside(job, source, own[other == 0].sum() / own.sum())
        elif not cancelled:
            raise nothing_in_area(source)

    write(job, "TILES", tiles, tiling.plane, "Polygon", LOOKS["TILES"])
    for name, parts in scores.items():
        joined = LineScores.total(*map(np.concatenate, zip(*map(astuple, parts))))
        write_scored(job, name, sources[SCORED.index(name)], joined, tiling.plane)
    set_numbers(job, total)
    if job.wants("REPORT"):
        from ...report.comparison import write_tiled_report

        write_tiled_report(job, tiling.plane, total, scale, tiles)
    job.verdict = verdict(total, scale)
    job.say(*job.verdict[::-1])


def _open_writers(job: Job, plane: Plane) -> dict[str, FeatureWriter]:
    writers, files = {}, set()
    for name, kind in LAYER_TYPES.items():
        if job.wants(name):
            place = destination(job.parameters[name], job.context)
            shared = place is not None and place.path in files
            files.add(place.path if place else None)
            writers[name.lower()] = FeatureWriter(
                job, name, plane, kind, LOOKS[name], deferred=shared
            )
    return writers


def _tile_features(tiling: Tiling, totals: list[Totals], size: float, scale: float) -> Features:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(total, name) for total in totals], float)

    has_lines = column("reference_length") + column("candidate_length") > 0
    fields = {
        "tile_id": np.arange(1, len(totals) + 1),
        "size_m": size * tiling.ground,
        "scale_m": np.full(len(totals), scale),
        "score": np.where(has_lines, column("score"), np.nan),
        "flat_norm": column("flat_norm"),
        "resid_m": column("residual_length"),
        "patch_m2": column("patch_area"),
        "ref_m": column("reference_length"),
        "cand_m": column("candidate_length"),
    }
    return Features(shapely.box(*tiling.boxes.T), fields)
