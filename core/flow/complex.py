"""A weighted complex as the solver sees it: incidence and weights, and no geometry."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, sum_by
from ..errors import FlatNormError

#: Stands for the outside and for every void in ``Complex.left`` and ``Complex.right``.
OUTSIDE = -1


@dataclass(frozen=True, eq=False)
class Complex:
    """Top *cells* that meet in pairs along *faces*: triangles and edges in the plane.

    A face is on the boundary of its left cell with sign +1 and of its right cell with sign −1.
    Two cells share at most one face.
    """

    left: Array  #: (faces,) a cell, or −1 for the outside or a void
    right: Array  #: (faces,) likewise
    face_weights: Array  #: (faces,) w: lengths in the plane
    cell_weights: Array  #: (cells,) a: areas in the plane

    def boundary(self, patches: Any) -> Array:
        """∂s: the boundary, on the faces, of multiplicities on the cells."""
        padded = np.append(patches, 0)
        return padded[self.left] - padded[self.right]

    def coboundary(self, flow: Array) -> Array:
        """∂ᵀy: each cell's net share of a flow across the faces."""
        count = len(self.cell_weights) + 1
        return (sum_by(self.left + 1, flow, count) - sum_by(self.right + 1, flow, count))[1:]

    def as_chain(self, values: Any) -> Array:
        """The values as an integer on each face, or an error that says why they are not."""
        chain = np.asarray(values)
        if chain.shape != self.left.shape:
            raise FlatNormError(
                f"A chain needs one number for each of the {len(self.left)} faces, "
                f"not an array of shape {chain.shape}."
            )
        if chain.dtype.kind not in "biuf" or not (
            (np.abs(chain.astype(float)) < 2**53).all() and (chain == chain // 1).all()
        ):
            raise FlatNormError("A chain's multiplicities must be integers.")
        return chain.astype(np.int64)


@dataclass(frozen=True, eq=False)
class Solution:
    """A decomposition t = x + ∂s, with the dual flow that proves it optimal."""

    residual: Array  #: (faces,) x, integers
    patches: Array  #: (cells,) s, integers
    flow: Array  #: (faces,) y, with |y| ≤ w and |∂ᵀy| ≤ λa
    value: float  #: Σ w|x| + λ Σ a|s|
    dual_value: float  #: Σ t·y, a lower bound on the value of every decomposition

    @property
    def gap(self) -> float:
        """How far the value can be above the optimum, relative to the value."""
        return max(self.value - self.dual_value, 0.0) / self.value if self.value else 0.0

    @staticmethod
    def of(complex: Complex, chain: Array, lam: float, patches: Array, flow: Array) -> Solution:
        residual = chain - complex.boundary(patches)
        value = (complex.face_weights * np.abs(residual)).sum()
        value += lam * (complex.cell_weights * np.abs(patches)).sum()
        return Solution(residual, patches, flow, float(value), float((chain * flow).sum()))
