"""From a network to a chain on a mesh: survey, refine, orient, triangulate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent, stage
from .mesh import Mesh, triangulate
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

    def triangulate(self) -> Mesh:
        return triangulate(self.pieces.points, self.pieces.edges, self.network.obstacles)

    def on(self, mesh: Mesh, counts: Array, orientation: Orientation) -> Problem:
        layers = np.zeros((len(mesh.edges), 2), np.int32)
        layers[: len(counts)] = counts
        spacing = float(self.survey.spacings.max()) if self.survey else np.inf
        directed = orientation != Orientation.ALIGNED
        return Problem(self.network, self.pieces, mesh, layers, spacing, directed)


def draft(network: Network, scale: float, progress: Progress) -> Draft:
    if not len(network.links):
        return Draft(network, unrefined(network))
    survey = take_survey(network, scale_band(scale), progress)
    return Draft(network, refine(network, survey), survey)


def pose(
    network: Network, scale: float, orientation: Orientation, progress: Progress = silent
) -> Problem:
    drafted = draft(network, scale, stage(progress, 0, 0.3))
    counts = drafted.counts(orientation, stage(progress, 0.35, 0.7))
    progress(0.7)
    return drafted.on(drafted.triangulate(), counts, orientation)


def pose_unrefined(network: Network, counts: Array) -> Problem:
    """A problem with no scale: the network's own vertices, with these counts on its links."""
    drafted = Draft(network, unrefined(network))
    return drafted.on(drafted.triangulate(), counts, Orientation.ALIGNED)
