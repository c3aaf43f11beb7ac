"""Fitting a field to gaps. A gap is measured across a line, and says nothing of a move along it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array
from ..geometry import plane
from .cells import cell_keys
from .field import Field, Lattice, shortened

#: The finest lattice spans a city block or two: anything finer is a change, not an offset.
_FINEST = 150.0
#: So many lattices reach 5 km. Above that, every second one is enough.
_FINE_LATTICES = 6
#: A direction counts as unobserved if the lines are within about 6° of it, on the whole.
_UNOBSERVED = 0.01
#: And as firmly observed from about 18° on.
_FIRM = 0.1
#: A node is held back by this share of a typical node's evidence.
_DAMPING = 0.01
#: The solver stops when a step gains little: later steps slide lines along themselves to fit noise.
_SOLVER_STEPS, _LEAST_GAIN = 8, 0.15
#: No node moves by more than this share of its cell, which keeps a lattice far from folding.
_FURTHEST = 0.2
#: Gaps in one block of this size share their noise, so whole blocks are held out for validation.
_BLOCK, _HELD_OUT, _FEWEST_BLOCKS = 200.0, 0.25, 8
#: A small layer has smaller blocks, so that this many still lie across it.
_BLOCKS_ACROSS = 6
#: Finer lattices must predict the held-out gaps this much better, and by more than a few cm.
_WORTHWHILE, _NEGLIGIBLE = 1.1, 0.05


@dataclass(frozen=True)
class GapReadings:
    """For each probe: the displacement u should make ``normal · u`` equal ``target``."""

    normal: Array  #: (n, 2)
    target: Array
    weight: Array  #: 0 where a probe has no line

    def left_by(self, displacement: Array) -> Array:
        return self.target - plane.dot(self.normal, displacement)


def fit_shift(gaps: GapReadings) -> Array:
    """The least shift that closes the gaps best."""
    weighted = gaps.normal.T * gaps.weight
    return np.linalg.pinv(weighted @ gaps.normal, _UNOBSERVED) @ (weighted @ gaps.target)


def is_firm(gaps: GapReadings) -> bool:
    """Whether the lines run in enough directions to fix a shift both ways."""
    least, most = np.linalg.eigvalsh((gaps.normal.T * gaps.weight) @ gaps.normal)
    return bool(least > _FIRM * most)


class Fitter:
    """Fits fields at one set of points. Each lattice takes up what the coarser ones leave."""

    def __init__(self, points: Array, limit: float) -> None:
        self._points, self._limit = points, limit
        extent = float(np.ptp(points, axis=0).max())
        doublings = int(np.log2(max(extent / _FINEST, 1))) + 1
        self._sizes = [
            _FINEST * 2**k for k in range(doublings, -1, -1) if k < _FINE_LATTICES or k % 2
        ]
        self._bases: dict[float, tuple[Lattice, csr_matrix]] = {}
        self._block = min(_BLOCK, max(extent, _BLOCK) / _BLOCKS_ACROSS)

    def validated(self, gaps: GapReadings) -> tuple[Field, Array]:
        """The field with as many lattices as help to predict gaps that it has not seen.

        With it comes the displacement of each point.
        """
        test = gaps.weight * self._held_out
        if not 0 < test.sum() < gaps.weight.sum() / 2:
            return self._stages(gaps, 0)[-1]
        seen = GapReadings(gaps.normal, gaps.target, gaps.weight - test)
        stages = self._stages(seen, len(self._sizes))
        errors = np.array([np.average(gaps.left_by(u) ** 2, weights=test) for _, u in stages])
        depth = int(np.argmax(errors <= _WORTHWHILE * errors.min() + _NEGLIGIBLE**2))
        return self._stages(gaps, depth)[-1]

    @cached_property
    def _held_out(self) -> Array:
        keys = cell_keys(self._points - self._points.min(axis=0), self._block)
        blocks, block = np.unique(keys, return_inverse=True)
        rank = np.random.default_rng(0).permutation(len(blocks))
        return (rank < _HELD_OUT * len(blocks))[block] & (len(blocks) >= _FEWEST_BLOCKS)

    def _stages(self, gaps: GapReadings, depth: int) -> list[tuple[Field, Array]]:
        field = Field(fit_shift(gaps), (), self._limit)
        displacement = np.tile(field.shift, (len(self._points), 1))
        stages = [(field, displacement)]
        for size in self._sizes[:depth]:
            left = gaps.left_by(displacement)
            if gaps.weight @ left**2 <= _NEGLIGIBLE**2 * gaps.weight.sum():
                break
            if size not in self._bases:
                lattice = Lattice.around(self._points, size)
                self._bases[size] = lattice, lattice.basis(self._points)
            lattice, basis = self._bases[size]
            values = shortened(_solve(basis, gaps, left), _FURTHEST * size)
            field = Field(field.shift, (*field.levels, (lattice, values)), self._limit)
            displacement = displacement + basis @ values
            stages.append((field, displacement))
        return stages


def _solve(basis: csr_matrix, gaps: GapReadings, left: Array) -> Array:
    """Damped least squares for one lattice's values, by a few steps of conjugate gradients."""
    spread, weighted = basis.T, gaps.normal * gaps.weight[:, None]
    evidence = spread @ gaps.weight
    damping = _DAMPING * (evidence @ evidence) / evidence.sum() / 4
    scaling = 1 / (evidence / 2 + damping)[:, None]
    rest = spread @ (weighted * left[:, None])
    values, direction, previous = np.zeros(rest.shape), np.zeros(rest.shape), np.inf
    misfit = float(gaps.weight @ left**2)
    for _ in range(_SOLVER_STEPS):
        size = float((rest**2 * scaling).sum())
        if size < 1e-18:
            break
        direction = rest * scaling + size / previous * direction
        closed = plane.dot(gaps.normal, basis @ direction)
        response = spread @ (weighted * closed[:, None]) + damping * direction
        step = size / (direction * response).sum()
        values += step * direction
        rest, previous, misfit = rest - step * response, size, misfit - step * size
        if step * size < _LEAST_GAIN * misfit:
            break
    return values
