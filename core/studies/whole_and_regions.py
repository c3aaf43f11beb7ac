"""All that ``flatnorm:compare`` works out: the whole, random regions, and a check for an offset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Callable

import numpy as np

from ..alignment.offset_check import systematic_offset
from ..alignment.search import Alignment
from ..arrays import Array
from ..errors import FlatNormError, Progress
from ..geometry.features import Features
from ..geometry.segments import Segments
from ..parallel.scheduling import Hire
from ..parallel.spare_jobs import SpareJobs
from ..pipeline.sharing import REGION_WORK, share_out
from ..pipeline.steps import Prepared, Settings, prepare
from ..pipeline.summary import Summary
from .region_scores import score_batch
from .regions import Study, region_features
from .sampling import NoRegionsError, random_squares

#: So many small regions are quicker than the whole, and are scored while that leaves a core idle.
_MOST_SPARE, _MOST_SEGMENTS = 50, 50_000


@dataclass(frozen=True)
class Squares:
    """The random regions to score."""

    count: int
    size: float
    seed: int
    may_be_fewer: bool  #: nobody asked for that count


@dataclass(frozen=True)
class WholeAndRegions:
    prepared: Prepared
    summary: Summary
    study: Study
    regions: Features
    no_regions: str  #: why there are none, if some were asked for
    offset: Alignment | None  #: a systematic one that was not removed


def compare_with_regions(
    given: Sequence[Segments],
    area: Any,
    obstacles: Any,
    settings: Settings,
    squares: Squares,
    hire: Hire,
    look_over: Callable[[Prepared], None],
) -> WholeAndRegions:
    """``look_over`` sees the layers in the first wait, so that it can warn before the long ones."""
    early = hire(sum(map(len, given))).stage(0, 0.05)
    prepared = prepare(given, area, settings, early)
    study = Study.of(*prepared.layers, settings.orientation, obstacles)
    look = cache(lambda: look_over(prepared))

    def meanwhile(progress: Progress) -> tuple[Array, list[Any], str]:
        look()
        return _draw(study, squares, settings.scale, progress)

    try:
        finish, spare, drawn = share_out(prepared.layers, obstacles, settings, hire, meanwhile)
    except (FlatNormError, MemoryError):
        look()  # It may say how to avoid the failure.
        raise
    shapes, jobs, no_regions = drawn
    regions = _start_regions(study, shapes, jobs, squares.size, settings.scale, spare, hire)
    offset = (lambda: None) if settings.align else spare.add(systematic_offset, *prepared.layers)
    spare.offer()
    summary = finish()
    summary = summary.with_changed(prepared.put_back(summary.changed))
    del finish  # It holds the mesh.
    found = WholeAndRegions(prepared, summary, study, regions(), no_regions, offset())
    hire().dismiss()
    return found


def _draw(
    study: Study, squares: Squares, scale: float, progress: Progress
) -> tuple[Array, list[Any], str]:
    """The squares; their jobs, if they are few and small; and why there are none."""
    shapes, rng = np.empty(0, object), np.random.default_rng(squares.seed)
    try:
        if squares.count:
            shapes = random_squares(study.layers, squares.size, squares.count, rng, progress)
    except NoRegionsError as error:
        return shapes, [], str(error)
    shapes = shapes[: study.affordable(shapes)] if squares.may_be_fewer else shapes
    if len(shapes) > _MOST_SPARE or study.count_near(shapes).sum() > _MOST_SEGMENTS:
        return shapes, [], ""
    return shapes, [study.job(shapes[batch], [scale]) for batch in study.batches(shapes)], ""


def _start_regions(
    study: Study,
    shapes: Array,
    jobs: list[Any],
    size: float,
    scale: float,
    spare: SpareJobs,
    hire: Hire,
) -> Callable[[], Features]:
    """Gives a function that finishes them."""
    sizes = np.full(len(shapes), size)
    if len(shapes) and not jobs:
        work = study.count_near(shapes).sum() + len(shapes) * REGION_WORK
        runner = hire(work, len(shapes))
        return lambda: study.score(shapes, sizes, [scale], runner.stage(0.85, 0.95))
    results = [spare.add(score_batch, *arguments) for arguments in jobs]
    return lambda: region_features(shapes, sizes, (result() for result in results))
