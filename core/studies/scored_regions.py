"""``score_regions``: two networks compared in random squares, a grid or given polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from numbers import Integral
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import FlatNormError, Progress, check_positive, silent, stage
from ..geometry.features import Features
from ..geometry.segments import as_geometries, as_polygons, as_segments
from ..meshing.orientation import Orientation
from ..parallel.scheduling import Runner
from ..pipeline.steps import Settings, prepare
from .regions import Study
from .sampling import check_region_count, grid_squares, random_squares


class RegionMode(IntEnum):
    """Where the regions come from."""

    RANDOM = 0  #: squares that meet both layers
    GRID = 1
    POLYGONS = 2


@dataclass(frozen=True)
class RegionScores:
    """The result of ``score_regions``."""

    regions: Features  #: a row for each region and scale; one without lines has NaN for a score
    threshold: float  #: up to this score, a region is ``similar``

    @staticmethod
    def of(regions: Features, threshold: float) -> RegionScores:
        """From what a ``Study`` scored."""
        scores = regions["score"]
        regions.fields["similar"] = np.ma.array(scores <= threshold, mask=np.isnan(scores))
        return RegionScores(regions, threshold)

    @property
    def scored(self) -> Features:
        """The rows that have a score."""
        return self.regions.take(np.flatnonzero(~np.isnan(self.regions["score"])))

    @property
    def mean_score(self) -> float | None:
        return float(scores.mean()) if len(scores := self.scored["score"]) else None

    @property
    def std_score(self) -> float | None:
        return float(scores.std()) if len(scores := self.scored["score"]) else None


def score_regions(
    reference: Any,
    candidate: Any,
    scales: float | Sequence[float] = 25,
    orientation: int = Orientation.ALIGNED,
    *,
    mode: int | None = None,
    polygons: Any = None,
    sizes: float | Sequence[float] = 200,
    region_count: int = 50,
    threshold: float = 0.3,
    whole_segments: bool = False,
    seed: int = 1,
    area: Any = None,
    obstacles: Any = None,
    merge_within: float = 0,
    progress: Progress = silent,
) -> RegionScores:
    """Compare two line networks region by region, at each of the ``scales``.

    With ``mode`` 0, the regions are ``region_count`` random squares for each side in ``sizes``,
    drawn with ``seed``; with 1, a grid for each; with 2, the ``polygons``. Left out, it is 2 if
    there are polygons, and else 0. ``whole_segments`` keeps each segment that touches a region
    unclipped, as Lyman's study (2024) did. A region is ``similar`` up to a score of ``threshold``.
    The rest is as in ``compare``.
    """
    mode, scales = _checked_mode(mode, polygons), _lengths(scales, "scale")
    if not 0 <= threshold <= 1:
        raise FlatNormError(f"The threshold must be from 0 to 1, not {threshold:g}.")
    for name, count, least in (("number of regions", region_count, 1), ("seed", seed, 0)):
        if not isinstance(count, Integral) or count < least:
            raise FlatNormError(f"The {name} must be a whole number from {least}, not {count}.")
    settings = Settings(orientation=orientation, merge_within=merge_within, keep_ids=False)
    given = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    runner = Runner(progress)
    layers = prepare(given, as_polygons(area, "area"), settings, runner.stage(0, 0)).layers
    study = Study.of(*layers, orientation, as_polygons(obstacles, "obstacles"), whole_segments)

    if mode == RegionMode.POLYGONS:
        shapes = _each_valid(polygons)
        sides = np.sqrt(shapely.area(shapes))
    else:
        sizes, rng = _lengths(sizes, "region size"), np.random.default_rng(seed)
        groups = [
            grid_squares(layers, size)
            if mode == RegionMode.GRID
            else random_squares(study.layers, size, region_count, rng, stage(progress, 0, 0))
            for size in sizes
        ]
        shapes, sides = np.concatenate(groups), np.repeat(sizes, list(map(len, groups)))
    check_region_count(len(shapes) * len(scales))
    return RegionScores.of(study.score(shapes, sides, scales, runner), threshold)


def _checked_mode(mode: int | None, polygons: Any) -> int:
    if mode is None:
        return RegionMode.RANDOM if polygons is None else RegionMode.POLYGONS
    if mode not in list(RegionMode):
        raise FlatNormError(f"The mode of the regions must be 0, 1 or 2, not {mode!r}.")
    if (mode == RegionMode.POLYGONS) == (polygons is None):
        raise FlatNormError("Polygons are scored in mode 2, and that mode needs them.")
    return mode


def _lengths(given: Any, name: str) -> list[float]:
    """One or many, without repeats."""
    lengths = [check_positive(length, name) for length in np.ravel(given).tolist()]
    if not lengths:
        raise FlatNormError(f"Give at least one {name}.")
    return list(dict.fromkeys(lengths))


def _each_valid(polygons: Any) -> Array:
    shapes = as_geometries(polygons, "regions")
    if not len(shapes):
        raise FlatNormError("There are no polygons to score.")
    odd = ~shapely.is_valid(shapes) | (shapely.get_dimensions(shapes) != 2)
    odd |= shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for row in np.flatnonzero(odd):
        valid = as_polygons([shapes[row]], "regions")
        shapes[row] = shapely.Polygon() if valid.is_empty else valid
    return shapes
