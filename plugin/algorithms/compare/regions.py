"""The regions that ``compare`` scores beside the whole."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ....core.geometry.features import Features
from ....core.parallel.chores import Chores
from ....core.parallel.scheduling import Runner
from ....core.studies.region_scores import Contents, score_batch
from ....core.studies.regions import Study, region_features, size_of
from ....core.studies.sampling import NoOverlapError, random_squares
from ...about import tr
from ...running.job import Job
from ...running.workforce import REGION_WORK

#: So many small regions are quicker than the whole, and are scored while that leaves a core idle.
_MOST_CHORES, _MOST_SEGMENTS = 50, 20_000


def start_regions(
    job: Job, study: Study, count: int, size: float, runner: Runner
) -> Callable[[], Features]:
    """Gives a function that finishes them."""
    squares = _squares(job, study, count, size)
    contents = [study.contents(square) for square in squares[:_MOST_CHORES]]
    if count == job.algorithm.parameterDefinition("REGION_COUNT").defaultValue():
        contents = contents[: _affordable(job, study, contents)]
        squares = squares[: len(contents)]
    sizes, scales = np.full(len(squares), size), [job.length("SCALE")]
    segments = sum(map(size_of, contents))
    if len(squares) > _MOST_CHORES or segments > _MOST_SEGMENTS:
        runner = job.runner(segments + len(squares) * REGION_WORK, len(squares))
        regions = study.score(squares, sizes, scales, runner.stage(0.1, 0.3))
        return lambda: regions
    jobs = ((contents[batch], scales, study.orientation) for batch in study.batches(squares))
    chores = Chores(runner, score_batch, jobs)
    return lambda: region_features(squares, sizes, chores.results())


def _squares(job: Job, study: Study, count: int, size: float) -> np.ndarray:
    try:
        if count:
            rng = np.random.default_rng(job.get("Int", "SEED"))
            return random_squares(study.layers, size, count, rng, job.stage(0.05, 0.1))
    except NoOverlapError as error:
        job.warn(tr("No regions were scored.") + f" {error}")
    return np.empty(0, object)


def _affordable(job: Job, study: Study, contents: list[Contents]) -> int:
    count = study.affordable(contents)
    if count < len(contents):
        message = tr(
            "Only the first {count} of {asked} regions were scored: the lines cross so often that "
            "the rest would take longer than the whole comparison. Score regions "
            "(flatnorm:scoreregions) scores as many as you ask for."
        )
        job.warn(message.format(count=count, asked=len(contents)))
    return count
