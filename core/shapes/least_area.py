"""The least area that two layers bound (OBCP in the plane)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array, sum_by
from ..errors import FlatNormError, Progress, silent
from ..geometry.features import Features
from ..geometry.segments import CANDIDATE, REFERENCE, Segments, as_segments
from ..homology.problems import integrate
from ..meshing.network import OTHER, build_network
from ..meshing.orientation import Orientation, as_orientation, left_to_right
from ..meshing.problem import pose_unrefined
from ..results.patches import patch_features
from ..results.residual_kinds import patch_borders


class LooseEndsError(FlatNormError):
    """The layers do not end at the same places, so they enclose nothing."""

    def __init__(self, message: str, points: Array) -> None:
        super().__init__(message, points)
        self.points = points  #: (n, 2)

    @staticmethod
    def at(points: Array) -> LooseEndsError:
        return LooseEndsError(
            f"The layers' ends differ at {len(points)} places, so they enclose no area. "
            f"The first is {points[0, 0]:.10g}, {points[0, 1]:.10g}.",
            points,
        )

    def __str__(self) -> str:
        return str(self.args[0])


def area_between(
    reference: Any,
    candidate: Any,
    orientation: int = Orientation.ALIGNED,
    *,
    progress: Progress = silent,
) -> Features:
    """The patches whose boundary is the difference of the layers.

    Aligned, the lines run whichever way makes the area least: the patches are the places that lie
    an odd number of lines from the outside. In the other orientations, windings can exceed 1.
    """
    layers = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    return enclose(*layers, orientation, progress)


def enclose(
    reference: Segments, candidate: Segments, orientation: int, progress: Progress
) -> Features:
    directed = as_orientation(orientation) == Orientation.AS_DIGITIZED
    network = build_network(reference, candidate, directed, progress=progress)
    counts = (
        network.counts if directed else network.present[:, :OTHER] * left_to_right(network)[:, None]
    )
    problem = pose_unrefined(network, counts)
    progress(0.6)
    mesh, modulo = problem.mesh, 2 if orientation == Orientation.ALIGNED else 0
    winding = integrate(
        mesh.complex.left, mesh.complex.right, problem.chain, len(mesh.triangles), modulo
    )
    if winding is None:
        net = (counts[:, REFERENCE] - counts[:, CANDIDATE])[:, None] * (1, -1)
        ends = sum_by(network.edges.ravel(), net.ravel(), len(network.points))
        points = network.points[(ends % 2 if modulo else ends) != 0] + network.origin
        raise LooseEndsError.at(points)
    borders = patch_borders(
        mesh.complex, winding, (problem.layers != 0) & (problem.chain != 0)[:, None]
    )
    return patch_features(mesh, network.origin, winding, borders.between)


def total_area(patches: Features) -> float:
    return float((np.abs(patches["winding"]) * patches["area_m2"]).sum())
