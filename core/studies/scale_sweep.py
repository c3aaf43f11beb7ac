"""The scale sweep: which scales to try, and at which one the gaps are filled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import Progress
from ..geometry import plane
from ..geometry.features import columns
from ..geometry.finder import Finder
from ..geometry.segments import Segments, bounds
from ..parallel.scheduling import Hire
from ..pipeline.functions import sweep
from ..pipeline.sharing import REGION_WORK, work_of
from .region_scores import score_row

#: The residual has levelled off where it falls at under this share of its steepest rate.
_LEVEL = 0.2
#: Places sampled on each layer, and the share of their gaps that the advised scale must fill.
_SAMPLE, _NEARLY_ALL = 1000, 0.99
#: Partners are within about 18° of parallel, and no other line is much nearer to either.
_PARALLEL, _MUTUAL = 0.95, 0.8
#: As a share of the extent. Lines further apart are unrelated, however parallel.
_WIDEST = 1 / 30
#: Lines pair up to twice the scale apart, but only slowly near that limit.
_GAP_IN_SCALES = 1.5
#: The usual number of scales, and the most where the gaps differ widely.
_STEPS, _MOST_STEPS = 9, 15
#: The scales start this many times below the small gaps, and reach this many times the large ones.
_BELOW, _ABOVE = 5, 4
#: As shares of the extent: the gap of layers that coincide, the most that a small gap can be, and
#: the largest scale worth trying.
_NOMINAL_GAP, _SMALL_GAP, _LARGEST = 1 / 100, 1 / 20, 1 / 4
#: The last scale is at least this many times the first, and this many times the least that pairs.
_RANGE, _BEYOND_PAIRING = 300, 8
#: As shares of the length that does not coincide: a fall that is none, and a rest that is none.
_NO_FALL, _NO_REST = 0.01, 0.1


@dataclass(frozen=True)
class GapSample:
    """A sample of the gaps between two layers, where they do not coincide."""

    extent: float
    nearest: Array  #: to the other layer, wherever that is
    partnered: Array  #: those between lines that are plainly each other's partners

    @staticmethod
    def between(reference: Segments, candidate: Segments) -> GapSample:
        low, high = bounds(reference, candidate)
        extent, layers = float((high - low).max()), (reference, candidate)
        gaps, mutual = np.concatenate([_sample(*layers), _sample(*layers[::-1])], axis=1)
        apart = gaps > extent * 1e-6
        return GapSample(
            extent, gaps[apart], gaps[apart & (mutual > 0) & (gaps < _WIDEST * extent)]
        )

    @property
    def least_scale(self) -> float:
        """The scale below which true partners would be called missing and extra."""
        if len(self.partnered) < (1 - _NEARLY_ALL) * _SAMPLE:
            return 0
        return float(np.quantile(self.partnered, _NEARLY_ALL)) / _GAP_IN_SCALES


def _sample(layer: Segments, other: Segments) -> Array:
    """``(2, n)`` at evenly spread places: the gap, and whether it is to a partner."""
    own, points = layer.spread(_SAMPLE)
    facing = Finder(other.xy).segments_nearest(points)
    shares, gaps = plane.project(points, facing)
    feet = plane.along(facing, shares)
    back = Finder(layer.xy).nearest(feet).distance
    cosine = plane.dot(plane.unit(plane.vectors(own)), plane.unit(plane.vectors(facing)))
    return np.stack([gaps, (np.abs(cosine) > _PARALLEL) & (back > _MUTUAL * gaps)])


def study_scales(
    layers: Sequence[Segments],
    scales: Sequence[float],
    orientation: int,
    obstacles: Any,
    hire: Hire,
) -> tuple[dict[str, Array], float | None]:
    """The ``sweep_table`` of these scales or else of suggested ones, and its ``filling_scale``."""
    gaps = GapSample.between(*layers)
    scales = sorted(scales) or suggest_scales(gaps)
    work = work_of(layers, scales[0]) + len(scales) * (sum(map(len, layers)) + REGION_WORK)
    runner = hire(work).stage(0.05, 0.9)
    table = runner.call(sweep_table, *layers, scales, orientation, obstacles)
    return table, filling_scale(table, gaps)


def suggest_scales(gaps: GapSample) -> list[float]:
    """Steps of 1, 2, 5, from well below the typical gap to well above that of any partners."""
    typical = gaps.nearest if len(gaps.nearest) else [gaps.extent * _NOMINAL_GAP]
    small, large = np.quantile(typical, [0.25, 0.75])
    first = min(small, gaps.extent * _SMALL_GAP) / _BELOW
    last = max(min(_ABOVE * large, gaps.extent * _LARGEST), _RANGE * first)
    usual = _steps(first, last)[:_STEPS]
    return _steps(first, max(usual[-1], _BEYOND_PAIRING * gaps.least_scale))[-_MOST_STEPS:]


def _steps(first: float, last: float) -> list[float]:
    decades = range(int(np.floor(np.log10(first))), int(np.log10(last)) + 2)
    steps = [float(f"{step}e{decade}") for decade in decades for step in (1, 2, 5)]
    return [step for step in steps if first <= step <= last]


def sweep_table(
    reference: Segments,
    candidate: Segments,
    scales: Sequence[float],
    orientation: int,
    obstacles: Any,
    progress: Progress,
) -> dict[str, Array]:
    """A row for each scale, with the length that does not coincide as ``apart``."""
    results = sweep(
        reference, candidate, scales, orientation, obstacles=obstacles, progress=progress
    )
    return columns(
        [
            score_row(result)
            | {"apart": (result.complex.face_weights * np.abs(result.chain)).sum()}
            for result in results
        ]
    )


def filling_scale(table: dict[str, Array], gaps: GapSample) -> float | None:
    """The first of the ascending scales at which the gaps are filled: the residual's knee.

    A knee that leaves partners with wider gaps unfilled is passed over.
    Far beyond it the residual falls again, as unrelated lines pair up; that does not count.
    None if the residual hardly falls, or is still falling steeply at the last scale.
    """
    scales, residual, apart = table["scale_m"], table["resid_m"], table["apart"][0]
    if apart - residual[-1] <= _NO_FALL * apart:
        return None
    fall = -np.diff(residual, prepend=apart) / np.diff(
        np.log(scales), prepend=np.log(scales[0]) - 1
    )
    level = np.append(fall[1:] < _LEVEL * fall.max(), residual[-1] < _NO_REST * apart)
    level[: fall.argmax()] = False
    level = np.logical_or.accumulate(level) & (scales >= gaps.least_scale)
    return float(scales[level.argmax()]) if level.any() else None
