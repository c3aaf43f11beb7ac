"""Looking sideways from a line: rays that walk through the mesh, triangle by triangle.

A ray costs the triangles that it crosses, whatever the scale, meets lines in their order and ends
at an obstacle, none of which ``geometry/side_by_side`` offers.

Points and headings are complex numbers here: seen from a ray, a point is so far *ahead* + i · *to
the left*.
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
#: A gate's row starts with the corner that faces it, or −1 at the frame and at obstacles. Then come
#: the next gate if the ray has that corner on its right, and if on its left; and its own left end.
_ONWARD, _POST, _ROW = 1, 3, 4


@dataclass(frozen=True)
class Crossings:
    """Where rays cross the pieces of lines, in one stride of their walk: each ray once at most."""

    ray: Array
    piece: Array
    distance: Array


class Walker:
    """A ray is at *gate* 2e when it crosses edge e to its left, and at 2e + 1 to its right.

    Each gate has a row in a table, which is one read from memory, and goes by where that starts.
    """

    def __init__(self, mesh: Mesh, pieces: int) -> None:
        self._points, self._piece_gates = as_complex(mesh.points), 2 * _ROW * pieces
        cell = np.stack([mesh.complex.left, mesh.complex.right], axis=1).ravel()
        post, corners = mesh.edges.ravel(), mesh.triangles.ravel()
        # The gates into a triangle, by their opposite corners, which come before their left posts.
        slot = 3 * cell.astype(np.intp)
        if len(corners):
            first, last = ((corners.take(slot + k) == post).view(np.int8) for k in (0, 2))
            slot += 2 * first + last
        outward = np.empty((len(mesh.triangles) + 1, 3), np.int32)
        outward.ravel()[slot] = _ROW * (np.arange(len(cell), dtype=np.int32) ^ 1)
        rows = np.full((len(outward), 3, _ROW), -1, np.int32)
        rows[:-1, :, 0] = mesh.triangles
        for corner, turn in np.ndindex(3, 2):
            rows[:, corner, _ONWARD + turn] = outward[:, corner - 1 - turn]
        table = rows.reshape(-1, _ROW).take(slot, axis=0)
        table[:, _POST] = post
        self._table = table.ravel()

    def walk(
        self, piece: Array, origin: Array, heading: Array, limit: Array
    ) -> Iterator[Crossings]:
        """Follow rays from points on pieces. The caller may lower ``limit`` between strides."""
        turn, gate = heading.conj(), 2 * _ROW * piece.astype(np.intp)
        gate += _ROW * (((self._post(gate) - self._post(gate + _ROW)) * turn).imag <= 0)
        ray, walked, stride = np.arange(len(piece)), np.zeros(len(piece), np.int8), _FIRST_STRIDE
        going = np.flatnonzero(self._table.take(gate) >= 0)
        while len(going):
            ray, gate, origin, turn, walked = (
                values.take(going) for values in (ray, gate, origin, turn, walked)
            )
            self._stride(gate, origin, turn, walked, stride)
            distance, most = self._distance(gate, origin, turn), limit.take(ray)
            met = np.flatnonzero((gate < self._piece_gates) & (distance <= most))
            yield Crossings(ray.take(met), gate.take(met) // (2 * _ROW), distance.take(met))
            onward = (self._table.take(gate) >= 0) & (walked < _LONGEST_WALK)
            going, stride = np.flatnonzero(onward & (distance < limit.take(ray))), _STRIDE

    def _post(self, gate: Array) -> Array:
        return self._points.take(self._table[_POST:].take(gate))

    def _stride(self, gate: Array, origin: Array, turn: Array, walked: Array, steps: int) -> None:
        """Move the gates on, and count the steps, in place."""
        for step in range(steps):
            apex = self._table.take(gate)
            moves = apex >= 0
            if step:
                moves &= gate >= self._piece_gates
            is_left = ((self._points.take(apex) - origin) * turn).imag > 0
            gate += (self._table[_ONWARD:].take(gate + is_left) - gate) * moves
            walked += moves

    def _distance(self, gate: Array, origin: Array, turn: Array) -> Array:
        """How far each ray has come at its gate."""
        left, right = ((self._post(end) - origin) * turn for end in (gate, gate ^ _ROW))
        across = right - left
        share = np.clip(left.imag / np.maximum(-across.imag, 1e-300), 0, 1)
        return left.real + share * across.real
