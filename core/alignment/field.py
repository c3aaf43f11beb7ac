"""A displacement field: one shift, plus quadratic B-splines on ever finer sparse lattices.

The layering follows the multilevel B-splines of Lee, Wolberg and Shin (1997).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, batches
from ..geometry import plane
from .cells import COLUMN, cell_keys, key_corners, look_up

_AROUND = (np.arange(-1, 2)[:, None] * COLUMN + np.arange(-1, 2)).ravel()
#: A field cannot fold while it changes by less than a metre in a metre. This leaves a margin.
_STEEPEST = 0.6
#: Each step of the inverse leaves at most ``_STEEPEST`` of the error, and usually a twentieth.
_INVERSE_STEPS, _INVERSE_PRECISION = 50, 1e-7


@dataclass(frozen=True)
class Lattice:
    """Spline nodes at the centres of some cells. Every other node counts as zero."""

    size: float
    corner: Array  #: (2,) of cell 0. It moves with the layer, so a shift does not change the fit
    keys: Array  #: (k,) ascending

    @staticmethod
    def around(points: Array, size: float) -> Lattice:
        corner = points.min(axis=0) - size / 2
        cells = np.unique(cell_keys(points - corner, size))
        return Lattice(size, corner, np.unique(cells[:, None] + _AROUND))

    def basis(self, points: Array) -> csr_matrix:
        """``(points, k)``: each node's share in the value at each point."""
        points = points - self.corner
        cells, cell = np.unique(cell_keys(points, self.size), return_inverse=True)
        nodes = look_up(self.keys, cells[:, None] + _AROUND)[cell]
        t = points / self.size
        t -= np.floor(t)
        shares = np.stack([(1 - t) ** 2 / 2, 0.5 + t * (1 - t), t**2 / 2], axis=-1)
        weights = (shares[:, 0, :, None] * shares[:, 1, None, :]).reshape(-1, 9)
        absent = nodes == len(self.keys)
        weights[absent], nodes[absent] = 0, 0
        rows = np.arange(0, nodes.size + 1, 9)
        return csr_matrix((weights.ravel(), nodes.ravel(), rows), (len(points), len(self.keys)))


@dataclass(frozen=True)
class Field:
    """How far each place of the candidate moves."""

    shift: Array  #: (2,)
    levels: tuple[tuple[Lattice, Array], ...] = ()  #: coarse to fine, each with its values (k, 2)
    limit: float = np.inf  #: no point moves further

    @property
    def bends(self) -> bool:
        """Whether it differs from place to place."""
        return bool(self.levels)

    def near(self, box: Array) -> Field:
        """As much of it as holds in a box (x0, y0, x1, y1)."""
        return self

    def at(self, points: Array) -> Array:
        """The displacement of points ``(..., 2)``."""
        flat = points.reshape(-1, 2)
        total = np.tile(self.shift, (len(flat), 1))
        for batch in batches(len(flat)):
            for lattice, values in self.levels:
                total[batch] += lattice.basis(flat[batch]) @ values
        return shortened(total, self.limit).reshape(points.shape)

    def move(self, points: Array) -> Array:
        return points + self.at(points)

    def move_back(self, points: Array) -> Array:
        """The points that ``move`` takes to these."""
        origins = points - self.at(points)
        for _ in range(_INVERSE_STEPS):
            error = self.move(origins) - points
            origins -= error
            if np.abs(error).max(initial=0) < _INVERSE_PRECISION:
                break
        return origins

    def unfolded(self) -> Field:
        """This field, flattened if need be until it folds nothing over."""
        steepest = max((self._steepness(lattice) for lattice, _ in self.levels[-2:]), default=0)
        if steepest <= _STEEPEST:
            return self
        return replace(self, levels=self.levels[:-1]).unfolded()

    def _steepness(self, lattice: Lattice) -> float:
        """The largest gradient at the cells' corners, where a quadratic spline's slope peaks."""
        corners = lattice.corner + key_corners(lattice.keys, lattice.size)
        values = self.at(corners[:, None] + [(0, 0), (1, 0), (0, 1)])
        return float(np.sqrt(((values[:, 1:] - values[:, :1]) ** 2).sum(axis=(1, 2)).max()))


def shortened(vectors: Array, limit: float) -> Array:
    """The vectors, cut to a length of at most ``limit``."""
    return vectors / np.maximum(plane.norm(vectors) / limit, 1)[:, None]
