"""Many small pairs solved in one go, side by side on a *sheet*.

A small pair spends nearly all its time on the fixed costs of array calls, and a sheet shares those.
Each pair lies in a *panel* out of the others' reach, with the spacing and the frame that it would
have alone. So only rounding tells its result from that of ``compare``.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array, sum_by
from ..errors import Progress
from ..flow.complex import Solution
from ..geometry.hausdorff_distance import farthest
from ..geometry.plane import tolerance_for
from ..geometry.segments import Pair, Segments, bounds
from ..meshing.crowding import crossings_each
from ..meshing.meshers import frame_around
from ..meshing.problem import Problem
from ..meshing.survey import scale_band
from ..parallel.scheduling import Runner
from ..pipeline.steps import Settings, node_layers, solve_at_scales

#: In segments and added vertices. A larger pair gains little from company.
_LARGEST_PAIR = 3000
#: A sheet with more crossings could outgrow the memory, or the size limit, where no pair would.
_MOST_CROSSINGS = 100_000
#: In scales: the gap between panels, beyond what the survey sees and a patch can bridge.
_GAP = 4
#: That of all drawings from a hundred metres to a continent across.
_TOLERANCE = tolerance_for(1000)
#: In metres. Beside an extent and a scale this large, that tolerance does not show in a score.
_COARSE = 10


def suits_a_sheet(pair: Pair, scale: float) -> bool:
    """Whether it is small, but not so small that it needs a finer tolerance."""
    low, high = bounds(*pair)
    extent = (high - low).max()
    coarse = tolerance_for(extent) == _TOLERANCE or min(extent, scale) >= _COARSE
    return coarse and sum(len(x) + 2 * x.length / scale for x in pair) <= _LARGEST_PAIR


class Sheet:
    """Pairs in rows, for scales up to the given one. A segment's id is its panel."""

    def __init__(self, pairs: Sequence[Pair], scale: float) -> None:
        low, high = np.array([bounds(*pair) for pair in pairs]).transpose(1, 0, 2)
        # A point's nearest line is then in its own panel, and no patch gains by joining two frames.
        self._pitch = 3 * (high - low).max() + _GAP * scale_band(scale)
        self._count, self._columns = len(pairs), int(np.ceil(np.sqrt(len(pairs))))
        places = np.stack(np.divmod(np.arange(len(pairs)), self._columns), axis=1) * self._pitch
        centres = (low + high) / 2
        self._frames = frame_around(low - centres + places, high - centres + places)
        self._layers = [
            Segments.join(
                [
                    Segments(layer.xy - centres[panel] + places[panel], np.full(len(layer), panel))
                    for panel, layer in enumerate(side)
                ]
            )
            for side in zip(*pairs)
        ]

    @property
    def is_sound(self) -> bool:
        """Whether it is neither so wide that precision is lost, nor a tangle."""
        xy = np.concatenate([layer.xy for layer in self._layers])
        narrow = tolerance_for(self._pitch * self._columns) <= _TOLERANCE
        return narrow and crossings_each(xy) * len(xy) < _MOST_CROSSINGS

    def hausdorff(self, progress: Progress) -> Array:
        """For each pair; NaN if one of its layers is empty."""
        both = np.logical_and(*(np.bincount(x.ids, minlength=self._count) for x in self._layers))
        layers = [layer.take(both[layer.ids]) for layer in self._layers]
        there, back = (
            farthest(source, target, self._count, _TOLERANCE, progress)[0]
            for source, target in (layers, layers[::-1])
        )
        return np.where(both, np.maximum(there, back), np.nan)

    def sweep(
        self, scales: Sequence[float], orientation: int, progress: Progress
    ) -> Iterator[Array]:
        """At each scale, ``(4, pairs)``: the residual, the patch area and both layers' lengths."""
        settings, (reference, candidate) = Settings(orientation=orientation), self._layers
        network = node_layers((reference, candidate), None, settings, progress)
        network = replace(network, panel=self._panel_at(network.xy[:, 0] + network.origin))
        frames = self._frames - network.origin
        for problem, solved in solve_at_scales(network, scales, settings, Runner(progress), frames):
            yield self._totals(problem, solved())

    def _totals(self, problem: Problem, solution: Solution) -> Array:
        mesh, complex = problem.mesh, problem.mesh.complex
        panel = self._panel_at(mesh.points + problem.network.origin)
        edge, cell = panel.take(mesh.edges[:, 0]), panel.take(mesh.triangles[:, 0])
        residual, *lengths = (
            sum_by(edge, np.abs(counts) * complex.face_weights, self._count)
            for counts in (solution.residual, *problem.layers.T)
        )
        area = sum_by(cell, np.abs(solution.patches) * complex.cell_weights, self._count)
        return np.stack([residual, area, *lengths])

    def _panel_at(self, points: Array) -> Array:
        row, column = np.rint(points / self._pitch).astype(np.intp).T
        return np.clip(row * self._columns + column, 0, self._count - 1)
