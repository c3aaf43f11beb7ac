"""From a network to a chain on a mesh: survey, refine, orient, triangulate."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent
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


def pose(
    network: Network, scale: float, orientation: Orientation, progress: Progress = silent
) -> Problem:
    if not len(network.links):
        return pose_unrefined(network, network.counts)
    survey = take_survey(network, scale_band(scale))
    progress(0.3)
    pieces = refine(network, survey)
    counts = orient(network, survey, pieces, orientation)
    progress(0.7)
    problem = _mesh(network, pieces, counts, survey.spacing)
    return replace(problem, directed=orientation != Orientation.ALIGNED)


def pose_unrefined(network: Network, counts: Array) -> Problem:
    """A problem with no scale: the network's own vertices, with these counts on its links."""
    return _mesh(network, unrefined(network), counts, np.inf)


def _mesh(network: Network, pieces: Pieces, counts: Array, spacing: float) -> Problem:
    mesh = triangulate(pieces.points, pieces.edges, network.obstacles)
    layers = np.zeros((len(mesh.edges), 2), np.int32)
    layers[: len(counts)] = counts
    return Problem(network, pieces, mesh, layers, spacing)
