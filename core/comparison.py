"""The pipeline from two layers to their comparison."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .errors import Progress, check_positive, silent, stage
from .flow.complex import Solution
from .flow.solver import solve
from .geometry import plane
from .geometry.clipping import box_shares, clip
from .geometry.features import Features
from .geometry.segments import Segments, as_polygons, as_segments
from .meshing.network import CANDIDATE, REFERENCE, build_network
from .meshing.orientation import Orientation, as_orientation
from .meshing.problem import Problem, pose
from .meshing.survey import scale_band
from .results.attribution import Atoms, LineScores, atoms_of, score_lines
from .results.matching import Matching, match
from .results.patches import mesh_features, patch_features
from .results.residual import residual_features


class Comparison:
    """The result of ``compare``. Lengths and areas are in the input's units.

    The layers and the matching are worked out when first read.
    """

    def __init__(
        self, problem: Problem, scale: float, progress: Progress, near: Solution | None
    ) -> None:
        self._problem = problem
        self.scale = scale
        self.complex = problem.mesh.complex
        self.chain = problem.chain
        self.solution = solve(self.complex, self.chain, 1 / scale, progress, near)

        self.flat_norm = self.solution.value
        self.duality_gap = self.solution.gap
        self.reference_length = problem.length(REFERENCE)
        self.candidate_length = problem.length(CANDIDATE)
        self.score = share(self.flat_norm, self.reference_length + self.candidate_length)
        self.residual_length = float(
            (self.complex.face_weights * abs(self.solution.residual)).sum()
        )
        self.patch_area = float((self.complex.cell_weights * abs(self.solution.patches)).sum())

    @property
    def completeness(self) -> float:
        """The matched share of the reference's length."""
        return share(*measure_layer(self, REFERENCE)[1:])

    @property
    def correctness(self) -> float:
        """The matched share of the candidate's length."""
        return share(*measure_layer(self, CANDIDATE)[1:])

    @cached_property
    def residual(self) -> Features:
        """Lines with ``kind``, ``source_id``, ``count`` and ``length_m``."""
        return residual_features(self._problem, self.solution.residual, self._matching, self._atoms)

    @cached_property
    def patches(self) -> Features:
        """Polygons with ``kind``, ``winding``, ``area_m2``, ``cost_m`` and ``width_m``."""
        mesh, origin = self._problem.mesh, self._problem.network.origin
        winding = self.solution.patches
        return patch_features(mesh, origin, winding, self._matching.between, self.scale)

    @cached_property
    def mesh(self) -> Features:
        """The triangles, with ``winding``."""
        problem = self._problem
        return mesh_features(problem.mesh, problem.network.origin, self.solution.patches)

    @cached_property
    def reference_scores(self) -> LineScores:
        return measure_layer(self, REFERENCE)[0]

    @cached_property
    def candidate_scores(self) -> LineScores:
        return measure_layer(self, CANDIDATE)[0]

    @cached_property
    def _matching(self) -> Matching:
        return match(self._problem, self.solution, self.scale)

    @cached_property
    def _atoms(self) -> Atoms:
        return atoms_of(self._problem)


def measure_layer(
    result: Comparison, layer: int, box: Any = None
) -> tuple[LineScores, float, float]:
    """A layer's line scores, matched length and whole length, inside a box if one is given."""
    problem, atoms, matching = result._problem, result._atoms, result._matching
    lengths = plane.lengths(atoms.xy)
    if box is not None:
        enter, leave = box_shares(atoms.xy + problem.network.origin, box)
        lengths = lengths * (leave - enter)
    mass = lengths * np.abs(problem.layers[atoms.piece, layer])
    matched = (mass * matching.matched[atoms.piece, layer]).sum()
    return score_lines(problem, matching, atoms, layer, lengths), float(matched), float(mass.sum())


def share(part: float, whole: float) -> float:
    """A ratio that rounding cannot lift above 1, and that is 0 of nothing."""
    return float(min(part / whole, 1)) if whole else 0.0


def compare(
    reference: Any,
    candidate: Any,
    scale: float = 25,
    orientation: int = Orientation.ALIGNED,
    *,
    area: Any = None,
    obstacles: Any = None,
    progress: Progress = silent,
) -> Comparison:
    """The multiscale flat norm of the difference of two line networks in one plane.

    ``reference`` and ``candidate`` are Shapely lines or coordinate arrays, one or many. ``scale``
    is 1/λ: lines up to about twice this far apart pair up. Both layers are clipped to the polygons
    of ``area``, and no patch covers those of ``obstacles``. ``progress`` is called with the share
    done and may raise to cancel. Bad input raises ``FlatNormError``.
    """
    options = {"area": area, "obstacles": obstacles, "progress": progress}
    return next(sweep(reference, candidate, [scale], orientation, **options))


def sweep(
    reference: Any,
    candidate: Any,
    scales: Sequence[float],
    orientation: int = Orientation.ALIGNED,
    *,
    area: Any = None,
    obstacles: Any = None,
    progress: Progress = silent,
) -> Iterator[Comparison]:
    """Yield what ``compare`` gives at each scale, sharing the noding, meshes and solutions."""
    scales = [check_positive(scale, "scale") for scale in scales]
    orientation = as_orientation(orientation)
    area = as_polygons(area, "area")
    network = build_network(
        clip(as_segments(reference, "reference"), area),
        clip(as_segments(candidate, "candidate"), area),
        directed=orientation == Orientation.AS_DIGITIZED,
        obstacles=as_polygons(obstacles, "obstacles"),
        progress=progress,
    )
    band = None
    for index, scale in enumerate(scales):
        step = stage(stage(progress, 0.15, 1), index / len(scales), (index + 1) / len(scales))
        if scale_band(scale) != band:
            band, near = scale_band(scale), None
            problem = pose(network, scale, orientation, stage(step, 0, 0.4))
        result = Comparison(problem, scale, stage(step, 0.4, 1), near)
        near = result.solution
        yield result


def decompose(
    lines: Any, scale: float = 25, *, obstacles: Any = None, progress: Progress = silent
) -> Comparison:
    """One layer as digitized, split into a residual and patches of the detail below the scale."""
    directed = Orientation.AS_DIGITIZED
    lines = as_segments(lines)
    return compare(lines, Segments.empty(), scale, directed, obstacles=obstacles, progress=progress)
