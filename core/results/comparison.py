"""A solved comparison: its numbers, and its layers when they are asked for."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ..arrays import Array, share
from ..changes.changed_segments import Kind
from ..changes.reader import AccountReader, Listing
from ..changes.scores import LineScores
from ..errors import Progress
from ..flow.complex import Solution
from ..flow.solver import solve
from ..geometry.features import Features
from ..geometry.segments import CANDIDATE, REFERENCE
from ..meshing.problem import Problem
from .patches import mesh_features, patch_features
from .piece_atoms import piece_atoms
from .residual import residual_features
from .residual_kinds import Borders, sort_residual, split_residual


class Comparison:
    """The result of ``compare``. Lengths and areas are in the input's units.

    The layers and the account of changes are worked out when first read.
    """

    def __init__(
        self,
        problem: Problem,
        scale: float,
        progress: Progress,
        near: Solution | None,
        reading: AccountReader | None = None,
        solution: Solution | None = None,
        prepared: Any = None,
    ) -> None:
        self._problem, self._prepared = problem, prepared
        self.scale = scale
        self.complex = problem.mesh.complex
        self.chain = problem.chain
        self.solution = solved = solution or solve(
            self.complex, self.chain, 1 / scale, progress, near
        )
        #: not public
        self.reading = reading or AccountReader(problem, scale, lambda: solved, Listing())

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
        return self.reading.changed.lengths()[Kind.MISSING]

    @property
    def extra_length(self) -> float:
        """The candidate's line that the reference does not have at all."""
        return self.reading.changed.lengths()[Kind.EXTRA]

    @property
    def doubled_length(self) -> float:
        """Either layer's line that the other has too, but draws more simply."""
        return self.reading.changed.lengths()[Kind.DOUBLED]

    @property
    def moved_length(self) -> float:
        """The reference's line that lies further than ``moved_over`` from its partner."""
        return self.reading.changed.lengths()[Kind.MOVED]

    @property
    def suggested_scale(self) -> float | None:
        """A larger scale that would pair much of what is missing and extra, if there is one."""
        lengths = [self.reference_length, self.candidate_length]
        return self.reading.account().far.suggested_scale(self.scale, lengths)

    @property
    def changes(self) -> Features:
        """A line for each continuous change, in order of ``rank``.

        Also ``kind``, ``layer``, ``length_m``, ``offset_m``, ``label``, ``source_ids``, ``review``.
        """
        return self.reading.rows

    @cached_property
    def residual(self) -> Features:
        """Lines with ``kind``, ``source_id``, ``count`` and ``length_m``."""
        problem, x = self._problem, self.solution.residual
        kinds = sort_residual(problem, x, *self._split, self.reading.unmatched)
        return residual_features(problem, x, kinds, piece_atoms(problem))

    @cached_property
    def patches(self) -> Features:
        """Polygons with ``kind``, ``winding``, ``area_m2``, ``cost_m`` and ``width_m``."""
        mesh, origin = self._problem.mesh, self._problem.network.origin
        winding, between = self.solution.patches, self._split[1].between
        return patch_features(mesh, origin, winding, between, self.scale)

    @cached_property
    def mesh(self) -> Features:
        """The triangles, with ``winding``."""
        problem = self._problem
        return mesh_features(problem.mesh, problem.network.origin, self.solution.patches)

    @cached_property
    def reference_scores(self) -> LineScores:
        return self.reading.measures[REFERENCE].line_scores()

    @cached_property
    def candidate_scores(self) -> LineScores:
        return self.reading.measures[CANDIDATE].line_scores()

    def _matched_share(self, layer: int) -> float:
        measures = self.reading.measures[layer]
        return share(measures.matched_length, measures.length)

    @cached_property
    def _split(self) -> tuple[Array, Borders]:
        return split_residual(self._problem, self.solution)
