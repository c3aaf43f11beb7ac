"""Scoring regions: the pipeline, run on the lines inside each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ..arrays import Array, group_batches, share
from ..errors import Progress, silent, stage
from ..geometry.clipping import clip
from ..geometry.features import Features, columns
from ..geometry.index import SegmentIndex
from ..geometry.segments import Segments, polygon_parts
from ..meshing.crowding import TANGLED, crossings_each
from ..meshing.orientation import as_orientation
from ..parallel.scheduling import Runner
from .hausdorff import hausdorff
from .sheets import Sheet, suits_a_sheet

if TYPE_CHECKING:
    from ..results.comparison import Comparison

#: A region's lines of each layer, and the obstacles near them.
Contents = tuple[Segments, Segments, Any]
#: Its fields at each scale.
Rows = list[dict[str, float]]

FIELDS = (
    *("region_id", "size_m", "scale_m", "score", "flat_norm", "resid_m", "patch_m2"),
    *("ref_m", "cand_m", "density", "hausdorff"),
)

#: The density of a square with as much line in it as its side is long.
_ONE_CROSSING = 2
#: So many crossings take only seconds.
_QUICK = 150_000
#: In segments near a region: the work of one job, and what any region costs besides.
_BATCH_WORK, _LEAST_WORK = 20_000, 100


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
        return next(_sweep(self.contents(region), [scale], self.orientation, silent))

    def score(
        self, regions: Array, sizes: Array, scales: Sequence[float], runner: Runner
    ) -> Features:
        """A feature for each region and scale. ``region_id`` counts the regions from 1."""
        groups = self.batches(regions)
        jobs = ((list(map(self.contents, regions[x])), scales, self.orientation) for x in groups)
        return region_features(regions, sizes, runner.map(score_batch, jobs, len(groups)))

    def batches(self, regions: Array) -> list[slice]:
        """Runs of regions that are one job: many small ones, or a large one."""
        segments = sum(layer.count_near(regions) for layer in self.layers)
        work = _LEAST_WORK + segments * (1 + int(self._crossings))
        return group_batches((np.cumsum(work) - work // 2) // _BATCH_WORK, 1)

    def affordable(self, contents: Sequence[Contents]) -> int:
        """How many of the first regions to score when nobody asked for their number.

        All, except in a tangle such as GPS tracks make: there, as many as hold the layers once.
        """
        if not contents or self._crossings < TANGLED:
            return len(contents)
        most = max(sum(len(layer.segments) for layer in self.layers), _QUICK / self._crossings)
        return max(int((np.cumsum(list(map(size_of, contents))) <= most).sum()), 1)

    @cached_property
    def _crossings(self) -> float:
        """For each segment."""
        return crossings_each(np.concatenate([layer.segments.xy for layer in self.layers]))


def size_of(contents: Contents) -> int:
    """In segments."""
    return len(contents[0]) + len(contents[1])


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


def _sweep(
    contents: Contents, scales: Sequence[float], orientation: int, progress: Progress
) -> Iterator[Comparison]:
    from ..comparison import sweep  # Here, as a worker whose regions all fit on sheets needs none.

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
    totals = np.array(list(sheet.sweep(scales, as_orientation(orientation), progress)))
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
    results = _sweep(contents, scales, orientation, progress)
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
