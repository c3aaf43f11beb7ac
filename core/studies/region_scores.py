"""The scores of regions whose lines have been cut out: what a worker does with a batch of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import share
from ..errors import Progress, stage
from ..geometry.hausdorff_distance import hausdorff
from ..geometry.segments import Segments
from ..pipeline.functions import sweep
from ..results.comparison import Comparison
from .sheets import Sheet, suits_a_sheet

#: A region's lines of each layer, and the obstacles near them.
Contents = tuple[Segments, Segments, Any]
#: Its fields at each scale.
Rows = list[dict[str, float]]


def sweep_region(
    contents: Contents, scales: Sequence[float], orientation: int, progress: Progress
) -> Iterator[Comparison]:
    reference, candidate, obstacles = contents
    return sweep(reference, candidate, scales, orientation, obstacles=obstacles, progress=progress)


def score_batch(
    batch: Sequence[Contents], scales: Sequence[float], orientation: int, progress: Progress
) -> list[Rows]:
    """The small regions share a sheet, and the others are solved one by one."""
    small = {
        index: (reference, candidate)
        for index, (reference, candidate, obstacles) in enumerate(batch)
        if obstacles is None and suits_a_sheet((reference, candidate), min(scales))
    }
    scored: dict[int, Rows] = {}
    if len(small) > 1 and (sheet := Sheet(list(small.values()), max(scales))).is_sound:
        step = stage(progress, 0, len(small) / len(batch))
        scored.update(zip(small, _score_sheet(sheet, scales, orientation, step)))
    for index in sorted({*range(len(batch))} - {*scored}):
        step = stage(progress, len(scored) / len(batch), (len(scored) + 1) / len(batch))
        scored[index] = _score_alone(batch[index], scales, orientation, step)
    return [scored[index] for index in range(len(batch))]


def _score_sheet(
    sheet: Sheet, scales: Sequence[float], orientation: int, progress: Progress
) -> list[Rows]:
    distances = sheet.hausdorff(stage(progress, 0, 0.2)).tolist()
    totals = np.array(list(sheet.sweep(scales, orientation, progress)))
    return [
        [_row(scale, *values) | {"hausdorff": distance} for scale, values in zip(scales, own)]
        for own, distance in zip(totals.transpose(2, 0, 1).tolist(), distances)
    ]


def _score_alone(
    contents: Contents, scales: Sequence[float], orientation: int, progress: Progress
) -> Rows:
    reference, candidate, _ = contents
    both = len(reference) and len(candidate)
    distance = hausdorff(reference, candidate).distance if both else np.nan
    results = sweep_region(contents, scales, orientation, progress)
    return [score_row(result) | {"hausdorff": distance} for result in results]


def score_row(result: Comparison) -> dict[str, float]:
    """The fields that regions share with the scale sweep."""
    lengths = result.reference_length, result.candidate_length
    return _row(result.scale, result.residual_length, result.patch_area, *lengths)


def _row(
    scale: float, residual: float, area: float, reference: float, candidate: float
) -> dict[str, float]:
    """With no lines there is no score."""
    flat_norm = residual + area / scale if reference or candidate else np.nan
    return {
        "scale_m": float(scale),
        "flat_norm": flat_norm,
        "score": share(flat_norm, reference + candidate) if reference or candidate else np.nan,
        "resid_m": residual,
        "patch_m2": area,
        "ref_m": reference,
        "cand_m": candidate,
    }
