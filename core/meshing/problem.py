"""Two layers as a chain on a mesh."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..geometry.segments import CANDIDATE, REFERENCE
from .mesh import Mesh, triangulate
from .network import Network
from .refinement import Pieces, unrefined


@dataclass(frozen=True)
class Problem:
    """What is solved. It holds for every scale of one ``scale_band``."""

    network: Network
    pieces: Pieces
    mesh: Mesh  #: its first edges are the pieces
    layers: Array  #: (e, 2) the reference and the candidate as chains on the mesh's edges
    spacing: float  #: a length that resolves the lines' shape at this scale
    directed: bool  #: whether the signs in ``layers`` are the user's, and not our choice

    @staticmethod
    def of(
        network: Network, pieces: Pieces, mesh: Mesh, counts: Array, spacing: float, directed: bool
    ) -> Problem:
        """``counts`` are each layer's signed multiplicity ``(p, 2)`` on the pieces."""
        layers = np.zeros((len(mesh.edges), 2), np.int32)
        layers[: len(counts)] = counts
        # The mesh begins with the pieces, so they need not be held twice.
        points, edges = mesh.points[: len(pieces.points)], mesh.edges[: len(pieces.edges)]
        network = replace(network, points=points[: len(network.points)])
        pieces = replace(pieces, points=points, edges=edges)
        return Problem(network, pieces, mesh, layers, spacing, directed)

    @property
    def chain(self) -> Array:
        """t: the reference minus the candidate."""
        return self.layers[:, REFERENCE] - self.layers[:, CANDIDATE]

    def length(self, layer: int) -> float:
        return float((np.abs(self.layers[:, layer]) * self.mesh.complex.face_weights).sum())


def pose_unrefined(network: Network, counts: Array) -> Problem:
    """A problem with no scale: the network's own vertices, with these counts on its edges."""
    mesh = triangulate(network.points, network.edges, network.obstacles)
    return Problem.of(network, unrefined(network), mesh, counts, np.inf, False)
