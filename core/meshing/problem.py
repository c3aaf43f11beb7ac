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
from .survey import scale_band, take_survey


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
    """A problem but for its mesh."""

    network: Network
    pieces: Pieces
    counts: Array  #: (p, 2) each layer's signed multiplicity
    spacing: float = np.inf
    directed: bool = False

    def triangulate(self) -> Mesh:
        return triangulate(self.pieces.points, self.pieces.edges, self.network.obstacles)

    def on(self, mesh: Mesh) -> Problem:
        layers = np.zeros((len(mesh.edges), 2), np.int32)
        layers[: len(self.counts)] = self.counts
        return Problem(self.network, self.pieces, mesh, layers, self.spacing, self.directed)


def draft(network: Network, scale: float, orientation: Orientation, progress: Progress) -> Draft:
    if not len(network.links):
        return Draft(network, unrefined(network), network.counts)
    survey = take_survey(network, scale_band(scale), stage(progress, 0, 0.4))
    pieces = refine(network, survey)
    counts = orient(network, survey, pieces, orientation, stage(progress, 0.5, 1))
    spacing = float(survey.spacings.max())
    return Draft(network, pieces, counts, spacing, orientation != Orientation.ALIGNED)


def pose(
    network: Network, scale: float, orientation: Orientation, progress: Progress = silent
) -> Problem:
    drafted = draft(network, scale, orientation, stage(progress, 0, 0.7))
    progress(0.7)
    return drafted.on(drafted.triangulate())


def pose_unrefined(network: Network, counts: Array) -> Problem:
    """A problem with no scale: the network's own vertices, with these counts on its links."""
    drafted = Draft(network, unrefined(network), counts)
    return drafted.on(drafted.triangulate())
