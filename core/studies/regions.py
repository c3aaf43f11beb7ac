"""Scoring regions: the pipeline, run on the lines inside each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..comparison import sweep
from ..errors import Progress, silent
from ..geometry.clipping import clip
from ..geometry.features import Features, columns
from ..geometry.index import SegmentIndex
from ..geometry.segments import Segments, polygon_parts
from ..meshing.crowding import TANGLED, crossings_each
from ..parallel.scheduling import Runner
from ..results.comparison import Comparison
from .hausdorff import hausdorff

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
        reference, candidate = (layer.touching(region) for layer in self.layers)
        if not self.whole_segments:
            reference, candidate = clip(reference, region), clip(candidate, region)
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
        jobs = ((self.contents(region), scales, self.orientation) for region in regions)
        return region_features(regions, sizes, runner.map(score_contents, jobs, len(regions)))

    def affordable(self, contents: Sequence[Contents]) -> int:
        """How many of the first regions to score when nobody asked for their number.

        All, except in a tangle such as GPS tracks make: there, as many as hold the layers once.
        """
        xy = np.concatenate([layer.segments.xy for layer in self.layers])
        if not contents or (crossings := crossings_each(xy)) < TANGLED:
            return len(contents)
        within = np.cumsum(list(map(size_of, contents))) <= max(len(xy), _QUICK / crossings)
        return max(int(within.sum()), 1)


def size_of(contents: Contents) -> int:
    """In segments."""
    return len(contents[0]) + len(contents[1])


def region_features(regions: Array, sizes: Array, scores: Iterable[Rows]) -> Features:
    """The layer of regions, given what ``score_contents`` said of each."""
    scores = list(scores)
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
    reference, candidate, obstacles = contents
    return sweep(reference, candidate, scales, orientation, obstacles=obstacles, progress=progress)


def score_contents(
    contents: Contents, scales: Sequence[float], orientation: int, progress: Progress
) -> Rows:
    reference, candidate, _ = contents
    both = len(reference) and len(candidate)
    distance = hausdorff(reference, candidate).distance if both else np.nan
    return [
        sweep_row(result)
        | {"ref_m": result.reference_length, "cand_m": result.candidate_length}
        | {"hausdorff": distance}
        for result in _sweep(contents, scales, orientation, progress)
    ]


def sweep_row(result: Comparison) -> dict[str, float]:
    """The fields that regions share with the scale sweep. With no lines there is no score."""
    empty = not result.reference_length and not result.candidate_length
    return {
        "scale_m": result.scale,
        "flat_norm": np.nan if empty else result.flat_norm,
        "score": np.nan if empty else result.score,
        "resid_m": result.residual_length,
        "patch_m2": result.patch_area,
    }
