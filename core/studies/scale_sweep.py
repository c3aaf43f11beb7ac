"""The scale sweep: which scales to try, and at which one the gaps are filled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..comparison import sweep
from ..errors import Progress
from ..geometry import plane
from ..geometry.features import columns
from ..geometry.index import SegmentIndex
from ..geometry.segments import Segments, bounds
from .regions import sweep_row

#: The residual has levelled off where it falls at under this share of its steepest rate.
_LEVEL = 0.2


def suggest_scales(reference: Segments, candidate: Segments) -> list[float]:
    """Steps of 1, 2, 5, from well below the typical gap between the layers to above most gaps."""
    low, high = bounds(reference, candidate)
    extent = (high - low).max()
    gaps = np.append(_sample_gaps(reference, candidate), _sample_gaps(candidate, reference))
    gaps = gaps[gaps > extent * 1e-6]
    small, large = np.quantile(gaps, [0.25, 0.75]) if len(gaps) else (extent / 100, extent / 100)
    first = min(small, extent / 20) / 5
    last = max(min(4 * large, extent / 4), 300 * first)
    decades = range(int(np.floor(np.log10(first))), int(np.log10(last)) + 2)
    steps = [float(f"{step}e{decade}") for decade in decades for step in (1, 2, 5)]
    return [step for step in steps if first <= step <= last][:9]


def _sample_gaps(layer: Segments, other: Segments) -> Array:
    ends = np.cumsum(plane.lengths(layer.xy))
    xy = layer.xy[np.searchsorted(ends, (np.arange(1000) + 0.5) / 1000 * ends[-1])]
    points = plane.along(xy, np.arange(1000) * 0.618 % 1)
    return plane.project(points, SegmentIndex(other).nearest(points))[1]


def sweep_table(
    reference: Segments,
    candidate: Segments,
    scales: Sequence[float],
    orientation: int,
    obstacles: Any,
    progress: Progress,
) -> dict[str, Array]:
    """A row for each scale, with both layers' ``length`` and the part that does not coincide."""
    results = sweep(
        reference, candidate, scales, orientation, obstacles=obstacles, progress=progress
    )
    return columns(
        [
            sweep_row(result)
            | {"length": result.reference_length + result.candidate_length}
            | {"apart": (result.complex.face_weights * np.abs(result.chain)).sum()}
            for result in results
        ]
    )


def filling_scale(table: dict[str, Array]) -> float | None:
    """The first of the ascending scales at which the gaps are filled: the residual's knee.

    Far beyond it the residual falls again, as unrelated lines pair up; that does not count.
    None if the residual hardly falls, or is still falling steeply at the last scale.
    """
    scales, residual, apart = table["scale_m"], table["resid_m"], table["apart"][0]
    if apart - residual[-1] <= 0.01 * apart:
        return None
    fall = -np.diff(residual, prepend=apart) / np.diff(
        np.log(scales), prepend=np.log(scales[0]) - 1
    )
    level = np.append(fall[1:] < _LEVEL * fall.max(), residual[-1] < apart / 10)
    level[: fall.argmax()] = False
    return float(scales[level.argmax()]) if level.any() else None
