"""What ``compare`` works out beside the whole: the regions, and advice on the inputs."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ....core.alignment.glance import systematic_offset
from ....core.alignment.search import Alignment
from ....core.geometry.features import Features
from ....core.parallel.chores import Chores
from ....core.studies.region_scores import score_batch
from ....core.studies.regions import Study, region_features
from ....core.studies.sampling import NoRegionsError, random_squares
from ...about import tr
from ...inputs.lines import Inputs, warn_if_footprints_differ
from ...inputs.preparing import warn_of_repeats
from ...running.job import Job
from ...running.workforce import REGION_WORK
from .aligning import warn_if_offset

#: So many small regions are quicker than the whole, and are scored while that leaves a core idle.
_MOST_CHORES, _MOST_SEGMENTS = 50, 50_000


class Extras:
    """``whole`` is the inputs before ``COMMON_GROUND``. There are ``count`` regions of a size."""

    def __init__(self, job: Job, inputs: Inputs, whole: Inputs, count: int, size: float) -> None:
        self._job, self._inputs, self._whole, self._squares = job, inputs, whole, (count, size)
        reference, candidate = inputs.layers
        self.study = Study.of(
            reference, candidate, job.get("Enum", "ORIENTATION"), inputs.obstacles
        )
        self._offset: Callable[[], Alignment | None] = lambda: None
        self._regions: Features | None = None

    def start(self, chores: Chores) -> None:
        job, inputs = self._job, self._inputs
        if inputs is self._whole:
            warn_of_repeats(job, inputs, self.study.layers)
            warn_if_footprints_differ(job, inputs, job.length("SCALE"))
        else:
            warn_of_repeats(job, self._whole)
        self._score = _start_regions(job, self.study, *self._squares, chores)
        if not job.get("Boolean", "ALIGN"):
            self._offset = chores.add(systematic_offset, *inputs.layers)

    def finish(self) -> Features:
        """Gives the regions. It works once."""
        if self._regions is None:
            warn_if_offset(self._job, self._offset())
            self._regions = self._score()
        return self._regions


def _start_regions(
    job: Job, study: Study, count: int, size: float, chores: Chores
) -> Callable[[], Features]:
    """Gives a function that finishes them."""
    squares = _squares(job, study, count, size)
    if count == job.algorithm.parameterDefinition("REGION_COUNT").defaultValue():
        squares = squares[: _affordable(job, study, squares)]
    sizes, scales = np.full(len(squares), size), [job.length("SCALE")]
    segments = int(study.count_near(squares).sum())
    if len(squares) > _MOST_CHORES or segments > _MOST_SEGMENTS:
        runner = job.runner(segments + len(squares) * REGION_WORK, len(squares))
        return lambda: study.score(squares, sizes, scales, runner.stage(0.85, 0.95))
    jobs = (study.job(squares[batch], scales) for batch in study.batches(squares))
    results = [chores.add(score_batch, *arguments) for arguments in jobs]
    return lambda: region_features(squares, sizes, (result() for result in results))


def _squares(job: Job, study: Study, count: int, size: float) -> np.ndarray:
    try:
        if count:
            rng = np.random.default_rng(job.get("Int", "SEED"))
            return random_squares(study.layers, size, count, rng, job.stage(0.05, 0.1))
    except NoRegionsError as error:
        job.warn(tr("No regions were scored.") + f" {error}")
    return np.empty(0, object)


def _affordable(job: Job, study: Study, squares: np.ndarray) -> int:
    count = study.affordable(squares)
    if count < len(squares):
        message = tr(
            "Only the first {count} of {asked} regions were scored: the lines cross so often that "
            "the rest would take longer than the whole comparison. Score regions "
            "(flatnorm:scoreregions) scores as many as you ask for."
        )
        job.warn(message.format(count=count, asked=len(squares)))
    return count
