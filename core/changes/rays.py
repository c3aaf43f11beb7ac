"""Looking sideways from a line: rays that walk through the mesh, triangle by triangle.

A ray costs the triangles that it crosses, whatever the scale, and ends at an obstacle. Points and
headings are complex numbers here: seen from a ray, a point is so far *ahead* + i · *to the left*.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry.plane import as_complex
from ..meshing.mesh import Mesh

#: A ray that has crossed this many triangles is lost in a tangle or a fan, and gives up.
_LONGEST_WALK = 60
#: Crossing a triangle is cheap beside working out how far a ray has come. So a stride crosses up to
#: this many, and stops at a piece. The first is shorter, as most lines have a partner close by.
_FIRST_STRIDE, _STRIDE = 2, 4


@dataclass(frozen=True)
class Crossings:
    """Where rays cross the pieces of lines, in one stride of their walk: each ray once at most."""

    ray: Array
    piece: Array
    distance: Array


class Walker:
    """A ray is at *gate* 2e when it crosses edge e to its left, and at 2e + 1 to its right."""

    def __init__(self, mesh: Mesh, pieces: int) -> None:
        self._points, self._piece_gates = as_complex(mesh.points), 2 * pieces
        self._left_post = mesh.edges.ravel()
        cell = np.stack([mesh.complex.left, mesh.complex.right], axis=1).ravel()
        gate = np.flatnonzero(cell >= 0)
        first, corners = 3 * cell.take(gate).astype(np.intp), mesh.triangles.ravel()
        post = self._left_post.take(gate)
        # The gates into a triangle, by their opposite corners, which come before their left posts.
        slot = first + 2 * (corners.take(first) == post) + (corners.take(first + 2) == post)
        inward = np.empty((len(mesh.triangles), 3), np.int32)
        inward.ravel()[slot] = gate
        #: The corner that faces each gate; −1 at the frame and at obstacles.
        self._apex = np.full(len(cell), -1, np.int32)
        self._apex[inward.ravel()] = corners
        #: The next gate, if the ray has that corner on its right, and if on its left.
        self._onward = np.zeros((len(cell), 2), np.int32)
        for side, turned in enumerate(([2, 0, 1], [1, 2, 0])):
            self._onward[:, side][inward.ravel()] = inward.take(turned, axis=1).ravel() ^ 1

    def walk(
        self, piece: Array, origin: Array, heading: Array, limit: Array
    ) -> Iterator[Crossings]:
        """Follow rays from points on pieces. The caller may lower ``limit`` between strides."""
        turn, gate = heading.conj(), 2 * piece.astype(np.intp)
        gate += ((self._post(gate) - self._post(gate + 1)) * turn).imag <= 0
        ray, walked, stride = np.arange(len(piece)), np.zeros(len(piece), np.int8), _FIRST_STRIDE
        going = np.flatnonzero(self._apex.take(gate) >= 0)
        while len(going):
            ray, gate, origin, turn, walked = (
                values.take(going) for values in (ray, gate, origin, turn, walked)
            )
            self._stride(gate, origin, turn, walked, stride)
            distance, most = self._distance(gate, origin, turn), limit.take(ray)
            met = np.flatnonzero((gate < self._piece_gates) & (distance <= most))
            yield Crossings(ray.take(met), gate.take(met) >> 1, distance.take(met))
            onward = (self._apex.take(gate) >= 0) & (walked < _LONGEST_WALK)
            going, stride = np.flatnonzero(onward & (distance < limit.take(ray))), _STRIDE

    def _post(self, gate: Array) -> Array:
        return self._points.take(self._left_post.take(gate))

    def _stride(self, gate: Array, origin: Array, turn: Array, walked: Array, steps: int) -> None:
        """Move the gates on, and count the steps, in place."""
        for step in range(steps):
            apex = self._apex.take(gate)
            moves = apex >= 0
            if step:
                moves &= gate >= self._piece_gates
            is_left = ((self._points.take(apex) - origin) * turn).imag > 0
            gate += (self._onward.take(2 * gate + is_left) - gate) * moves
            walked += moves

    def _distance(self, gate: Array, origin: Array, turn: Array) -> Array:
        """How far each ray has come at its gate."""
        left, right = ((self._post(end) - origin) * turn for end in (gate, gate ^ 1))
        across = right - left
        share = np.clip(left.imag / np.maximum(-across.imag, 1e-300), 0, 1)
        return left.real + share * across.real
