"""From a network to a chain on a mesh: survey, refine, orient, triangulate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent, stage
from ..flow.complex import Solution
from ..flow.solver import solve
from .mesh import Mesh, triangulate
from .meshers import FRAME_SIDES
from .network import CANDIDATE, REFERENCE, Network
from .orientation import Orientation, orient
from .refinement import Pieces, refine, unrefined
from .survey import Survey, scale_band, take_survey


@dataclass(frozen=True)
class Problem:
    """What is solved. It holds for every scale of one ``scale_band``."""

    network: Network
    pieces: Pieces
    mesh: Mesh  #: its first edges are the pieces
    layers: Array  #: (e, 2) the reference and the candidate as chains on the mesh's edges
    spacing: float  #: a length that resolves the lines' shape at this scale
    directed: bool = False  #: whether the signs in ``layers`` are the user's, and not our choice

    @property
    def chain(self) -> Array:
        """t: the reference minus the candidate."""
        return self.layers[:, REFERENCE] - self.layers[:, CANDIDATE]

    def length(self, layer: int) -> float:
        return float((np.abs(self.layers[:, layer]) * self.mesh.complex.face_weights).sum())


@dataclass(frozen=True)
class Draft:
    """A network surveyed and refined. It can be oriented and triangulated in either order."""

    network: Network
    pieces: Pieces
    survey: Survey | None = None  #: None if there is no line

    def counts(self, orientation: Orientation, progress: Progress) -> Array:
        """Each layer's signed multiplicity ``(p, 2)`` on the pieces."""
        if self.survey is None:
            return self.network.counts
        return orient(self.network, self.survey, self.pieces, orientation, progress)

    def triangulate(self, frames: Array | None = None) -> Mesh:
        """``frames`` are ``(n, 4, 2)``: the corners of boxes that the mesh must have as well."""
        points, edges = self.pieces.points, self.pieces.edges
        if frames is not None:
            sides = len(points) + 4 * np.arange(len(frames))[:, None, None] + FRAME_SIDES
            points = np.concatenate([points, frames.reshape(-1, 2)])
            edges = np.concatenate([edges, sides.reshape(-1, 2)])
        return triangulate(points, edges, self.network.obstacles)

    def on(self, mesh: Mesh, counts: Array, orientation: Orientation) -> Problem:
        layers = np.zeros((len(mesh.edges), 2), np.int32)
        layers[: len(counts)] = counts
        spacing = float(self.survey.spacings.max()) if self.survey else np.inf
        directed = orientation != Orientation.ALIGNED
        # The mesh begins with the pieces, so they need not be held twice.
        points, edges = mesh.points[: len(self.pieces.points)], mesh.edges[: len(self.pieces.edges)]
        network = replace(self.network, points=points[: len(self.network.points)])
        pieces = replace(self.pieces, points=points, edges=edges)
        return Problem(network, pieces, mesh, layers, spacing, directed)


def draft(network: Network, scale: float, progress: Progress) -> Draft:
    if not len(network.links):
        return Draft(network, unrefined(network))
    survey = take_survey(network, scale_band(scale), progress)
    return Draft(network, refine(network, survey), survey)


def pose(
    network: Network,
    scale: float,
    orientation: Orientation,
    progress: Progress = silent,
    frames: Array | None = None,
) -> Problem:
    drafted = draft(network, scale, stage(progress, 0, 0.3))
    counts = drafted.counts(orientation, stage(progress, 0.35, 0.7))
    progress(0.7)
    return drafted.on(drafted.triangulate(frames), counts, orientation)


def solve_at_scales(
    network: Network,
    scales: Sequence[float],
    orientation: Orientation,
    progress: Progress,
    frames: Array | None = None,
) -> Iterator[tuple[Problem, Solution]]:
    """Scales of one band share a problem, and each starts from the solution before it."""
    band = None
    for index, scale in enumerate(scales):
        step = stage(progress, index / len(scales), (index + 1) / len(scales))
        if scale_band(scale) != band:
            band, last = scale_band(scale), None
            problem = pose(network, scale, orientation, stage(step, 0, 0.4), frames)
        last = solve(problem.mesh.complex, problem.chain, 1 / scale, stage(step, 0.4, 1), last)
        yield problem, last


def pose_unrefined(network: Network, counts: Array) -> Problem:
    """A problem with no scale: the network's own vertices, with these counts on its links."""
    drafted = Draft(network, unrefined(network))
    return drafted.on(drafted.triangulate(), counts, Orientation.ALIGNED)
