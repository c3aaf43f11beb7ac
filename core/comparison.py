"""The pipeline from two layers to their comparison."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from .alignment.moving import moved_segments
from .alignment.search import find_alignment
from .changes.account import Account, draw_up
from .changes.findings import EXTRA, MISSING, MOVED, SPARE, Findings, find_changes
from .changes.parts import Parts, parts_of
from .changes.rows import rank_changes
from .changes.scores import LineScores, Measures
from .changes.sizes import seam_tolerance
from .errors import FlatNormError, Progress, check_not_negative, check_positive, silent, stage
from .flow.complex import Solution
from .flow.solver import solve
from .geometry.clipping import clip
from .geometry.features import Features
from .geometry.segments import Segments, as_polygons, as_segments
from .meshing.network import CANDIDATE, REFERENCE, build_network
from .meshing.orientation import Orientation, as_orientation
from .meshing.problem import Problem, pose
from .meshing.survey import scale_band
from .preparing.aligning import put_back
from .preparing.common_ground import on_common_ground
from .preparing.merging import merge_copies
from .results.attribution import atoms_of
from .results.kinds import Kinds, sort_residual
from .results.patches import mesh_features, patch_features
from .results.residual import residual_features

#: A matched stretch further than this from its partner counts as moved, unless the caller says.
MOVED_OVER = 10
#: How far aligning may move the candidate; or twice the scale, if that is more.
MAX_SHIFT = 100


class Comparison:
    """The result of ``compare``. Lengths and areas are in the input's units.

    The layers and the account of changes are worked out when first read.
    """

    def __init__(
        self, problem: Problem, scale: float, progress: Progress, near: Solution | None
    ) -> None:
        self._problem = problem
        self._moved_over: float = MOVED_OVER
        self._account_progress: Progress = silent
        self._labels: Sequence[Mapping[int, str]] = {}, {}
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
        return self._matched_share(REFERENCE)

    @property
    def correctness(self) -> float:
        """The matched share of the candidate's length."""
        return self._matched_share(CANDIDATE)

    @property
    def missing_length(self) -> float:
        """The reference's line that the candidate does not have at all."""
        return self._findings.lengths()[MISSING]

    @property
    def extra_length(self) -> float:
        """The candidate's line that the reference does not have at all."""
        return self._findings.lengths()[EXTRA]

    @property
    def doubled_length(self) -> float:
        """Either layer's line that the other has too, but draws more simply."""
        return self._findings.lengths()[SPARE]

    @property
    def moved_length(self) -> float:
        """The reference's line that lies further than ``moved_over`` from its partner."""
        return self._findings.lengths()[MOVED]

    @cached_property
    def changes(self) -> Features:
        """A line for each continuous change, in order of ``rank``.

        Also ``kind``, ``layer``, ``length_m``, ``offset_m``, ``label``, ``source_ids``, ``review``.
        """
        return rank_changes(self._findings, seam_tolerance(self.scale)).labelled(self._labels)

    @cached_property
    def residual(self) -> Features:
        """Lines with ``kind``, ``source_id``, ``count`` and ``length_m``."""
        problem = self._problem
        return residual_features(problem, self.solution.residual, self._kinds, atoms_of(problem))

    @cached_property
    def patches(self) -> Features:
        """Polygons with ``kind``, ``winding``, ``area_m2``, ``cost_m`` and ``width_m``."""
        mesh, origin = self._problem.mesh, self._problem.network.origin
        winding = self.solution.patches
        return patch_features(mesh, origin, winding, self._kinds.between, self.scale)

    @cached_property
    def mesh(self) -> Features:
        """The triangles, with ``winding``."""
        problem = self._problem
        return mesh_features(problem.mesh, problem.network.origin, self.solution.patches)

    @cached_property
    def reference_scores(self) -> LineScores:
        return Measures(self._parts, REFERENCE).line_scores()

    @cached_property
    def candidate_scores(self) -> LineScores:
        return Measures(self._parts, CANDIDATE).line_scores()

    def _matched_share(self, layer: int) -> float:
        measures = Measures(self._parts, layer)
        return share(measures.matched_length, measures.length)

    @cached_property
    def _account(self) -> Account:
        return draw_up(self._problem, self.scale, self._account_progress)

    @cached_property
    def _parts(self) -> Parts:
        return parts_of(self._account)

    @cached_property
    def _findings(self) -> Findings:
        return find_changes(self._parts, self._moved_over)

    @cached_property
    def _kinds(self) -> Kinds:
        return sort_residual(self._problem, self.solution, self._account)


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
    merge_within: float = 0,
    common_ground: bool = False,
    align: bool = False,
    moved_over: float = MOVED_OVER,
    reference_labels: Sequence[Any] | None = None,
    candidate_labels: Sequence[Any] | None = None,
) -> Comparison:
    """The multiscale flat norm of the difference of two line networks in one plane.

    ``reference`` and ``candidate`` are Shapely lines or coordinate arrays, one or many. ``scale``
    is 1/λ: lines up to about twice this far apart pair up. Both layers are clipped to the polygons
    of ``area``, and no patch covers those of ``obstacles``. ``progress`` is called with the share
    done and may raise to cancel. Bad input raises ``FlatNormError``.

    Lines of one layer within ``merge_within`` of each other count once. ``common_ground`` leaves
    out what lies beyond the other layer, and ``align`` first removes a smooth offset.
    For ``changes``, a line further than ``moved_over`` from its partner is moved, and the labels
    give each line's name.
    """
    scale, moved_over = check_positive(scale, "scale"), check_not_negative(moved_over, "moved_over")
    layers = given = _read(reference, candidate, orientation, area, merge_within)
    if align:
        field = find_alignment(*given, max(MAX_SHIFT, 2 * scale), 0, stage(progress, 0, 0)).field
        layers = given[0], moved_segments(given[1], field)[1]
    if common_ground:
        layers = on_common_ground(*layers, scale)
        if not all(map(len, layers)):
            raise FlatNormError("The layers have no common ground.")
    result = next(sweep(*layers, [scale], orientation, obstacles=obstacles, progress=progress))
    result._moved_over = moved_over
    if align:
        result._findings = put_back(result._findings, field, given[1])
    result._labels = _names(reference_labels), _names(candidate_labels)
    return result


def _names(labels: Sequence[Any] | None) -> dict[int, str]:
    """By line. A data frame's NaN, which is not equal to itself, is no name."""
    pairs = enumerate(() if labels is None else labels)
    return {line: str(name) for line, name in pairs if name is not None and name == name}


def _read(
    reference: Any, candidate: Any, orientation: int, area: Any, merge_within: float
) -> tuple[Segments, Segments]:
    directed = as_orientation(orientation) == Orientation.AS_DIGITIZED
    area, within = as_polygons(area, "area"), check_not_negative(merge_within, "merge_within")

    def read(lines: Any, name: str) -> Segments:
        return merge_copies(clip(as_segments(lines, name), area), within, directed, keep_ids=True)

    return read(reference, "reference"), read(candidate, "candidate")


def sweep(
    reference: Any,
    candidate: Any,
    scales: Sequence[float],
    orientation: int = Orientation.ALIGNED,
    *,
    area: Any = None,
    obstacles: Any = None,
    progress: Progress = silent,
    merge_within: float = 0,
) -> Iterator[Comparison]:
    """Yield what ``compare`` gives at each scale, sharing the noding, meshes and solutions."""
    scales = [check_positive(scale, "scale") for scale in scales]
    orientation = as_orientation(orientation)
    network = build_network(
        *_read(reference, candidate, orientation, area, merge_within),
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
