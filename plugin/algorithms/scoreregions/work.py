"""The work of ``flatnorm:scoreregions``."""

from __future__ import annotations

import numpy as np
import shapely
from qgis.core import QgsProcessingException

from ....core.geometry import Features
from ....core.pipeline import REGION_WORK
from ....core.studies import (
    MAX_REGIONS,
    RegionMode,
    RegionScores,
    Study,
    grid_squares,
    random_squares,
)
from ....core.wording import verdicts
from ...about import tr
from ...compat import wkb_type
from ...inputs.lines import Inputs, open_sources, read_inputs
from ...inputs.polygons import read_polygons
from ...inputs.preparing import merged
from ...inputs.source import Source
from ...outputs.project.presentation import LOOKS
from ...outputs.writing.carrier import Carrier
from ...outputs.writing.sink import Sink
from ...outputs.writing.writer import fields_of, geometries_of, values_of, write
from ...running.job import Job
from ...running.limits import check_product, read_count
from ...running.number_lists import read_lengths

RANDOM, GRID, POLYGONS = RegionMode


def run(job: Job) -> None:
    mode, scales = job.get("Enum", "MODE"), read_lengths(job, "SCALES")
    sides, threshold = _read_sides(job, mode, scales), job.get("Double", "THRESHOLD")
    inputs = merged(job, read_inputs(job, open_sources(job), one_mesh=False))
    reference, candidate = inputs.layers
    whole_segments = job.get("Boolean", "WHOLE_SEGMENTS")
    study = Study.of(
        reference, candidate, job.get("Enum", "ORIENTATION"), inputs.obstacles, whole_segments
    )

    if mode == POLYGONS:
        source = Source(job, "POLYGONS")
        _check_scores(job, scales, POLYGONS=len(source))
        ids, shapes = read_polygons(source, inputs.plane)
        sizes = np.sqrt(shapely.area(shapes))
    else:
        groups = _squares(job, mode, study, sides, scales)
        shapes, sizes = np.concatenate(groups), np.repeat(sides, [len(group) for group in groups])
    work = len(shapes) * len(scales) * REGION_WORK + inputs.work(min(scales))
    runner = job.runner(work, len(shapes))
    found = RegionScores.of(study.score(shapes, sizes, scales, runner.stage(0.05, 0.8)), threshold)
    regions, scored = found.regions, found.scored

    if mode == POLYGONS:
        _write_with_own_fields(job, source, ids[regions["region_id"] - 1], regions, inputs)
    else:
        write(job, "REGIONS", regions, inputs.plane, "Polygon", LOOKS["REGIONS"])
    job.results.update(MEAN_SCORE=found.mean_score, STD_SCORE=found.std_score)
    job.verdict = verdicts.of_regions(scored, len(shapes), threshold)
    if job.wants("REPORT"):
        from .report import write_report

        write_report(job, inputs, study, scored, runner.stage(0.8, 0.95), mode != POLYGONS)


def _read_sides(job: Job, mode: int, scales: list[float]) -> list[float]:
    """The sides of the squares, once the parameters have been checked against the mode."""
    if mode == POLYGONS and not job.wants("POLYGONS"):
        raise QgsProcessingException(tr("Choose the layer of polygons to score (POLYGONS)."))
    if mode != POLYGONS and job.wants("POLYGONS"):
        job.warn(tr("The polygons are not used, because Regions (MODE) is not set to Polygons."))
    sides = [] if mode == POLYGONS else read_lengths(job, "SIZES")
    if mode == RANDOM:
        _check_scores(job, scales, REGION_COUNT=read_count(job, "REGION_COUNT"), SIZES=len(sides))
    return sides


def _check_scores(job: Job, scales: list[float], **regions: int) -> None:
    check_product(job, tr("scores of regions"), MAX_REGIONS, **regions, SCALES=len(scales))


def _squares(
    job: Job, mode: int, study: Study, sides: list[float], scales: list[float]
) -> list[np.ndarray]:
    if mode == GRID:
        reference, candidate = (layer.segments for layer in study.layers)
        grids = []
        for side in sides:
            grids.append(grid_squares((reference, candidate), side))
            _check_scores(job, scales, SIZES=sum(map(len, grids)))
        return grids
    rng, count = np.random.default_rng(job.get("Int", "SEED")), job.get("Int", "REGION_COUNT")
    return [random_squares(study.layers, side, count, rng, job.stage(0, 0.05)) for side in sides]


def _write_with_own_fields(
    job: Job, source: Source, ids: np.ndarray, regions: Features, inputs: Inputs
) -> None:
    if not job.wants("REGIONS"):
        return
    repeated = len(np.unique(ids)) < len(ids)
    carrier = Carrier(job, "REGIONS", source, inputs.plane, fixed=regions.fields, repeated=repeated)
    fields = fields_of(regions.fields) + carrier.inherited
    own = {feature.id(): carrier.attributes(feature) for feature in source.iterate()}
    values = (row + own[fid] for row, fid in zip(values_of(regions.fields), ids.tolist()))
    kind, look = "MultiPolygon", LOOKS["REGIONS"]
    sink = Sink(job, "REGIONS", fields, wkb_type(kind), carrier.crs, look, carrier.inherited)
    sink.add(zip(geometries_of(regions, inputs.plane, kind), values))
    sink.close()
