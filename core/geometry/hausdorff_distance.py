"""The Hausdorff distance between whole layers, by branch and bound along the segments."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..arrays import Array, batches, group_argmax, run_starts
from ..errors import FlatNormError, Progress, silent, stage
from . import plane
from .finder import Finder
from .plane import tolerance_for
from .segments import Segments, as_segments, bounds

_AT_ONCE = 50_000
#: In metres: the tolerance across a continent.
_COARSEST = 5e-3
#: Up to this many pairs, comparing all is quicker than building an index.
_SMALL = 20_000
#: A round costs about the same for this many lines as for one, so a few are cut into more parts.
_FEW, _MOST_PARTS = 48, 16


@dataclass(frozen=True, eq=False)
class Farthest:
    """A directed distance: from the point of one layer that is farthest from the other."""

    distance: float
    line: Array  #: (2, 2) that point, then its nearest point on the other layer


@dataclass(frozen=True, eq=False)
class Hausdorff:
    reference_to_candidate: Farthest
    candidate_to_reference: Farthest

    @property
    def distance(self) -> float:
        return max(self.reference_to_candidate.distance, self.candidate_to_reference.distance)


def hausdorff(reference: Any, candidate: Any, *, progress: Progress = silent) -> Hausdorff:
    """Both directed distances, to 1 mm, also where the farthest point is inside a segment."""
    layers = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    return measure_hausdorff(*layers, progress)


def measure_hausdorff(reference: Segments, candidate: Segments, progress: Progress) -> Hausdorff:
    if not len(reference) or not len(candidate):
        raise FlatNormError("The Hausdorff distance needs a line in each layer.")
    low, high = bounds(reference, candidate)
    tolerance = min(tolerance_for((high - low).max()), _COARSEST)
    ways = []
    for way, (source, target) in enumerate(((reference, candidate), (candidate, reference))):
        whole = Segments(source.xy, np.zeros(len(source), np.intp))
        distance, line = farthest(
            whole, target, 1, tolerance, stage(progress, way / 2, (way + 1) / 2)
        )
        ways.append(Farthest(float(distance[0]), line[0]))
    return Hausdorff(*ways)


def farthest(
    source: Segments, target: Segments, count: int, tolerance: float, progress: Progress
) -> tuple[Array, Array]:
    """The fields of ``Farthest`` for each of the source's ids below ``count``; −1 for none."""
    index = Finder(target.xy) if len(source) * len(target) > _SMALL else None

    def nearest(points: Array) -> Array:
        if index:
            return index.segments_nearest(points)
        return target.xy[plane.project(points[:, None], target.xy[None])[1].argmin(axis=1)]

    best, lines = np.full(count, -1.0), np.zeros((count, 2, 2))
    for batch in batches(len(source), _AT_ONCE):
        xy, group = source.xy[batch], source.ids[batch]
        new = run_starts(*xy.reshape(-1, 2).T)
        near = nearest(xy.reshape(-1, 2)[new]).take(np.cumsum(new) - 1, axis=0).reshape(-1, 2, 2, 2)
        while True:
            progress(batch.start / len(source))
            share, distance = plane.project(xy, near)
            at = np.divmod(group_argmax(group.repeat(2), distance.ravel()), 2)
            further = distance[at] > best[group[at[0]]]
            at = at[0][further], at[1][further]
            best[group[at[0]]] = distance[at]
            lines[group[at[0]]] = np.stack([xy[at], plane.along(near[at], share[at])], axis=1)
            # The distance to one segment is convex, so along another it peaks at an end.
            _, across = plane.project(xy[:, ::-1], near)
            bound = np.minimum(*np.maximum(distance, across).T)
            bound = np.minimum(bound, (np.add(*distance.T) + plane.lengths(xy)) / 2)
            if not (open_ := bound > best.take(group) + tolerance).any():
                break
            xy, near = _cut(xy[open_], near[open_], nearest)
            group = group[open_].repeat(len(xy) // open_.sum())
    return best, lines


def _cut(xy: Array, near: Array, nearest: Callable[[Array], Array]) -> tuple[Array, Array]:
    """The lines in equal parts, and the segments nearest to the ends of those."""
    parts = int(np.clip(_FEW // len(xy), 2, _MOST_PARTS))
    inner = xy[:, :1] + (np.arange(1, parts) / parts)[:, None] * (xy[:, 1:] - xy[:, :1])
    found = nearest(inner.reshape(-1, 2)).reshape(-1, parts - 1, 2, 2)
    ends = np.arange(parts)[:, None] + (0, 1)
    xy = np.concatenate([xy[:, :1], inner, xy[:, 1:]], axis=1).take(ends, axis=1)
    near = np.concatenate([near[:, :1], found, near[:, 1:]], axis=1).take(ends, axis=1)
    return xy.reshape(-1, 2, 2), near.reshape(-1, 2, 2, 2)
