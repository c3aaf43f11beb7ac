"""A study of regions: cutting out the lines of each, and gathering their scores into a layer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, takewhile
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, group_batches
from ..errors import silent
from ..geometry.clipping import clip
from ..geometry.features import Features, columns
from ..geometry.index import SegmentIndex
from ..geometry.segments import Segments, polygon_parts
from ..meshing.crowding import TANGLED, crossings_each
from ..parallel.scheduling import Runner
from ..results.comparison import Comparison
from .region_scores import Contents, Rows, score_batch, sweep_region

FIELDS = (
    *("region_id", "size_m", "scale_m", "score", "flat_norm", "resid_m", "patch_m2"),
    *("ref_m", "cand_m", "density", "hausdorff"),
)

#: The density of a square with as much line in it as its side is long.
_ONE_CROSSING = 2
#: So many crossings take only seconds.
_QUICK = 150_000
#: In segments near a region: the work of one job, and what any region costs besides.
_BATCH_WORK, _LEAST_WORK = 20_000, 200


@dataclass(frozen=True)
class Study:
    """Two indexed layers, and how their regions are to be cut and scored."""

    layers: tuple[SegmentIndex, SegmentIndex]
    obstacles: shapely.STRtree
    orientation: int
    whole_segments: bool

    @staticmethod
    def of(
        reference: Segments,
        candidate: Segments,
        orientation: int,
        obstacles: Any = None,
        whole_segments: bool = False,
    ) -> Study:
        layers = SegmentIndex(reference), SegmentIndex(candidate)
        return Study(layers, shapely.STRtree(polygon_parts(obstacles)), orientation, whole_segments)

    def contents(self, region: Any) -> Contents:
        reference, candidate = (
            layer.touching(region) if self.whole_segments else clip(layer.near(region), region)
            for layer in self.layers
        )
        if not len(self.obstacles):
            return reference, candidate, None
        reach = shapely.multipoints(np.concatenate([reference.xy, candidate.xy]).reshape(-1, 2))
        near = self.obstacles.geometries[self.obstacles.query(reach)]
        return reference, candidate, near if len(near) else None

    def compare(self, region: Any, scale: float) -> Comparison:
        return next(sweep_region(self.contents(region), [scale], self.orientation, silent))

    def score(
        self, regions: Array, sizes: Array, scales: Sequence[float], runner: Runner
    ) -> Features:
        """A feature for each region and scale. ``region_id`` counts the regions from 1."""
        groups = self.batches(regions)
        jobs = (self.job(regions[group], scales) for group in groups)
        return region_features(regions, sizes, runner.map(score_batch, jobs, len(groups)))

    def job(self, regions: Array, scales: Sequence[float]) -> tuple[Any, ...]:
        """What ``score_batch`` takes, to score these regions."""
        return list(map(self.contents, regions)), scales, self.orientation

    def batches(self, regions: Array) -> list[slice]:
        """Runs of regions that are one job: many small ones, or a large one."""
        work = _LEAST_WORK + self.count_near(regions) * (1 + int(self._crossings))
        return group_batches((np.cumsum(work) - work // 2) // _BATCH_WORK, 1)

    def count_near(self, regions: Array) -> Array:
        """About how many segments each region holds or is close to."""
        reference, candidate = self.layers
        return reference.count_near(regions) + candidate.count_near(regions)

    def affordable(self, regions: Array) -> int:
        """How many of the first regions to score when nobody asked for their number.

        All, except in a tangle such as GPS tracks make: there, as many as hold the layers once.
        """
        if not len(regions) or self._crossings < TANGLED:
            return len(regions)
        most = max(sum(len(layer.segments) for layer in self.layers), _QUICK / self._crossings)
        sizes = accumulate(len(a) + len(b) for a, b, _ in map(self.contents, regions))
        return max(len(list(takewhile(lambda size: size <= most, sizes))), 1)

    @cached_property
    def _crossings(self) -> float:
        """For each segment."""
        return crossings_each(np.concatenate([layer.segments.xy for layer in self.layers]))


def region_features(regions: Array, sizes: Array, batches: Iterable[list[Rows]]) -> Features:
    """The layer of regions, from what ``score_batch`` gave."""
    scores = [rows for batch in batches for rows in batch]
    index = np.repeat(np.arange(len(regions)), np.array(list(map(len, scores)), int))
    values = {name: np.empty(0) for name in FIELDS} | columns([x for rows in scores for x in rows])
    values["region_id"], values["size_m"] = index + 1, sizes[index]
    half_side = np.where(sizes > 0, sizes / 2, np.nan)[index]
    values["density"] = (values["ref_m"] + values["cand_m"]) / half_side
    return Features(regions[index], values)


def well_filled(density: Array) -> Array:
    """Mask of the regions with enough line to be named the best or the worst.

    One that only clips the corner of a line has an extreme score, and shows nothing. A region needs
    a quarter of the usual line, and enough to cross it once, unless even the fullest has little.
    """
    density = np.nan_to_num(density)
    return density >= max(np.median(density) / 4, min(_ONE_CROSSING, density.max() / 2))
