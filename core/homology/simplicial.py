"""Simplicial complexes of any dimension, built from their top simplices."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ..arrays import Array, sum_by, two_colour
from ..errors import FlatNormError
from ..flow.complex import OUTSIDE, Complex
from .voids import find_voids


@dataclass(frozen=True, eq=False)
class SimplicialComplex(Complex):
    """A consistently oriented ``Complex`` with vertices. Make one with ``build_complex``."""

    vertices: Array  #: (v, n)
    cells: Array  #: (cells, d + 1) in the given order; where d = n, positively oriented
    faces: Array  #: (faces, d) each ascending, which orients it; rows in lexicographic order

    @cached_property
    def voids(self) -> Array:
        """For each face, the void that it borders: 0 is the outside, and −1 is none."""
        return find_voids(self.vertices, self.cells, self.faces, self.left, self.right)

    @property
    def void_count(self) -> int:
        """The number of voids, not counting the outside."""
        return int(self.voids.max(initial=0))

    def chain(self, simplices: Any, multiplicities: Any = 1) -> Array:
        """A sum of faces as a chain. Each is given as its vertices, whose order orients it."""
        simplices = _indices(simplices, len(self.vertices), "chain's simplices")
        if simplices.shape[1] != self.faces.shape[1]:
            raise FlatNormError(f"Each simplex of a chain needs {self.faces.shape[1]} vertices.")
        rows = np.concatenate([self.faces, np.sort(simplices, axis=1)])
        _, first, index = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        face = first[index.ravel()[len(self.faces) :]]
        absent = face >= len(self.faces)
        if absent.any():
            raise FlatNormError(f"{simplices[absent][0].tolist()} is not a face of the complex.")
        return self.as_chain(sum_by(face, _parity(simplices) * multiplicities, len(self.faces)))


def build_complex(
    vertices: Any, simplices: Any, face_weights: Any = None, cell_weights: Any = None
) -> SimplicialComplex:
    """A complex from vertices ``(v, n)`` and top simplices ``(cells, d + 1)``, with d ≤ n.

    The weights are Euclidean volumes unless given: one number, or one for each face or cell. A face
    with three cofaces or a complex that cannot be oriented is refused.
    """
    vertices = np.array(vertices, float)
    if vertices.ndim != 2 or not np.isfinite(vertices).all():
        raise FlatNormError("The vertices must be rows of finite coordinates.")
    cells = _indices(simplices, len(vertices), "simplices")
    size = cells.shape[1]
    if not 2 <= size <= vertices.shape[1] + 1:
        raise FlatNormError(
            f"Simplices of {size} vertices cannot be top cells in {vertices.shape[1]} dimensions."
        )
    cells = np.sort(cells, axis=1)
    if (cells[:, 1:] == cells[:, :-1]).any() or len(np.unique(cells, axis=0)) < len(cells):
        raise FlatNormError("A simplex repeats a vertex, or is given twice.")

    sides = np.stack([np.delete(cells, k, axis=1) for k in range(size)], axis=1)
    faces, face, cofaces = np.unique(
        sides.reshape(-1, size - 1), axis=0, return_inverse=True, return_counts=True
    )
    if cofaces.max() > 2:
        raise FlatNormError(
            f"The face {faces[cofaces.argmax()].tolist()} has {cofaces.max()} cofaces. "
            "Top simplices must meet in pairs."
        )
    face, cell = face.ravel(), np.repeat(np.arange(len(cells)), size)
    sign = np.tile((-1) ** np.arange(size), len(cells))
    turn = _orient(vertices[cells], face, cell, sign)
    cells[turn < 0, :2] = cells[turn < 0, 1::-1]
    left, right = np.full((2, len(faces)), OUTSIDE)
    positive = sign * turn[cell] > 0
    left[face[positive]], right[face[~positive]] = cell[positive], cell[~positive]
    return SimplicialComplex(
        left,
        right,
        _weights(face_weights, vertices[faces], "face"),
        _weights(cell_weights, vertices[cells], "cell"),
        vertices,
        cells,
        faces,
    )


def _indices(simplices: Any, count: int, name: str) -> Array:
    try:
        rows = np.asarray(simplices)
    except ValueError:
        rows = np.empty(0)
    if rows.ndim != 2 or not rows.size or rows.dtype.kind not in "iu":
        raise FlatNormError(f"The {name} must be equally long rows of vertex indices.")
    if rows.min() < 0 or rows.max() >= count:
        raise FlatNormError(f"The {name} must use vertex indices from 0 to {count - 1}.")
    return rows.astype(np.intp)


def _parity(rows: Array) -> Array:
    """The sign of the permutation that sorts each row."""
    sign = np.ones(len(rows), np.int64)
    for i, j in combinations(range(rows.shape[1]), 2):
        sign *= np.sign(rows[:, j] - rows[:, i])
    return sign


def _orient(corners: Array, face: Array, cell: Array, sign: Array) -> Array:
    """±1 for each cell, so that neighbours give their common face opposite signs."""
    order = np.argsort(face, kind="stable")
    shared = np.flatnonzero(face[order[1:]] == face[order[:-1]])
    one, other = order[shared], order[shared + 1]
    turn, part = two_colour(cell[one], cell[other], sign[one] == sign[other], len(corners))
    if not turn.all():
        raise FlatNormError("The complex is not orientable: it holds a Möbius band.")
    if corners.shape[1] == corners.shape[2] + 1:
        volume = sum_by(part, turn * np.linalg.det(corners[:, 1:] - corners[:, :1]), part.max() + 1)
        turn[volume[part] < 0] *= -1
    return turn


def _weights(given: Any, corners: Array, name: str) -> Array:
    if given is None:
        spans = (corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
        if not spans.shape[2]:
            return np.ones(len(corners))
        gram = np.linalg.det(spans.transpose(0, 2, 1) @ spans)
        square = spans.shape[1] == spans.shape[2]
        volume = np.abs(np.linalg.det(spans)) if square else np.sqrt(np.maximum(gram, 0))
        return volume / math.factorial(spans.shape[2])
    weights = np.asarray(given, float)
    if (
        weights.shape not in ((), (len(corners),))
        or not (np.isfinite(weights) & (weights >= 0)).all()
    ):
        raise FlatNormError(
            f"The {name} weights must be {len(corners)} finite numbers, none of them negative."
        )
    return np.broadcast_to(weights, len(corners)).copy()
