"""A triangulation that many flips and splits can change at once.

Edge e is the half-edges 2e and 2e + 1, which run opposite ways, each with its triangle on its left.
A flip turns an edge and keeps its number, so lists of edges stay valid while the mesh changes.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, batches, pair_keys
from ..geometry import plane

#: Coordinates are whole numbers of up to this many bits, so that their differences are exact.
_GRID_BITS = 50
#: Floats round the cross product of two such differences by less than 2⁵²; below this bound, the
#: true value fits 64 bits.
_DOUBTFUL = 2.0**61
#: An edge is flipped when its opposite angles exceed π by this, which is ten times their rounding.
#: So every flip is right, and points on one circle cannot be flipped for ever.
_EXCESS_ANGLE = 1e-14
#: A list of over one edge in so many is worth a pass over all, which leaves it in memory's order.
_DENSE = 100


def on_grid(points: Array) -> Array:
    """Points ``(v, 2)`` as complex numbers with whole parts, around zero."""
    centred = points - np.mean(plane.box(points), axis=0)
    _, exponent = np.frexp(np.abs(centred).max())
    x, y = np.rint(np.ldexp(centred, _GRID_BITS - exponent)).T
    return x + 1j * y


def turn(a: Array, b: Array, c: Array) -> Array:
    """Twice the area of triangles on the grid, positive if counter-clockwise. The sign is exact."""
    u, v = b - a, c - a
    area = u.real * v.imag - u.imag * v.real
    (doubtful,) = (np.abs(area) < _DOUBTFUL).nonzero()
    if len(doubtful):
        u, v = u[doubtful], v[doubtful]
        ux, uy, vx, vy = (part.astype(np.int64) for part in (u.real, u.imag, v.real, v.imag))
        # The products overflow, but what wraps around cancels in a difference that fits.
        area[doubtful] = ux * vy - uy * vx
    return area


class HalfEdges:
    """A triangulation of some of the points, inside the frame that the last four make."""

    def __init__(self, points: Array, triangles: Array) -> None:
        """Start from triangles that tile the frame, with room for all the points."""
        room = 3 * len(points) - 7
        self.points = points  #: (v,) from ``on_grid``
        self.origin = np.zeros(2 * room, np.intp)  #: the vertex that each half-edge leaves
        self.next = np.full(2 * room, -1)  #: the next half-edge of its triangle; −1 outside
        self.fixed = np.zeros(room, bool)  #: the edges that are never flipped
        self.random = np.random.default_rng(0)  #: seeded, so that the same input gives one mesh
        self._notes = np.zeros(room)  # Scratch space, all zero between calls.

        start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
        keys, edge = np.unique(pair_keys(start, end, len(points)), return_inverse=True)
        half = 2 * edge + (start > end)
        self.count = len(keys)  #: how many edges there are so far
        self.origin[half], self.origin[half ^ 1] = start, end
        self.next[half] = np.roll(half.reshape(-1, 3), -1, axis=1).ravel()
        self.fixed[edge[self.next[half ^ 1] < 0]] = True

    def start(self, half: Array) -> Array:
        """The point that each half-edge leaves."""
        return self.points.take(self.origin.take(half))

    def others(self, half: Array) -> tuple[Array, Array]:
        """The second and the third side of each half-edge's triangle."""
        second = self.next.take(half)
        return second, self.next.take(second)

    def triangle_of(self, half: Array) -> Array:
        """A number for each half-edge's triangle: its lowest half-edge."""
        return np.minimum(half, np.minimum(*self.others(half)))

    def exits(self) -> Array:
        """For each vertex, a half-edge that leaves it, or −1 if it is not in the mesh yet."""
        exits = np.full(len(self.points), -1)
        exits[self.origin[: 2 * self.count]] = np.arange(2 * self.count)
        return exits

    def quads(self, edges: Array) -> tuple[Array, Array, Array, Array]:
        """The points around edges: start, end, and the corners opposite on the left and right."""
        # Both halves of an edge lie side by side, so each gather reads them at the price of one.
        start, end = self.points.take(self.origin.reshape(-1, 2).take(edges, axis=0).T)
        left, right = self.start(self.next.reshape(-1, 2).take(edges, axis=0).T ^ 1)
        return start, end, left, right

    def split(self, half: Array, vertices: Array) -> Array:
        """Join vertices to the corners of their distinct triangles. Returns the sides of those."""
        sides = (half, *self.others(half))
        first = 2 * (self.count + 3 * np.arange(len(half)))
        spokes = (first, first + 2, first + 4)  # From the vertex to the start of each side.
        for k, (side, spoke) in enumerate(zip(sides, spokes)):
            back = spokes[(k + 1) % 3] + 1
            self.origin[spoke], self.origin[spoke + 1] = vertices, self.origin.take(side)
            self.next[spoke], self.next[side], self.next[back] = side, back, spoke
        self.count += 3 * len(half)
        return np.concatenate(sides) >> 1

    def flip_some(self, edges: Array) -> tuple[Array, Array]:
        """Flip a random choice of diagonals of convex quadrilaterals, no two in one triangle.

        Returns a mask of the flipped edges, and the edges around those.
        """
        sides = (*self.others(2 * edges), *self.others(2 * edges + 1))
        self._notes[edges] = rank = 1 + self.random.random(len(edges))
        chosen = np.logical_and.reduce([rank > self._notes.take(side >> 1) for side in sides])
        self._notes[edges] = 0

        which = np.flatnonzero(chosen)
        a, b, c, d = (side.take(which) for side in sides)
        half = 2 * edges.take(which)
        twin = half + 1
        self.origin[half], self.origin[twin] = self.origin.take(d), self.origin.take(b)
        self.next[half], self.next[b], self.next[c] = b, c, half
        self.next[twin], self.next[d], self.next[a] = d, a, twin
        return chosen, np.concatenate([a, b, c, d]) >> 1

    def make_delaunay(self, suspects: Array, leave: int = 0) -> Array:
        """Lawson's flips, outwards from the suspect edges, until so few are left. Returns those."""
        while len(suspects) > leave:
            suspects = self._distinct(suspects)
            wrong = np.zeros(len(suspects), bool)
            for batch in batches(len(suspects)):
                wrong[batch] = self._not_delaunay(suspects[batch])
            suspects = suspects[wrong & ~self.fixed.take(suspects)]
            flipped, around = self.flip_some(suspects)
            suspects = np.concatenate([suspects[~flipped], around])
        return suspects

    def _distinct(self, edges: Array) -> Array:
        if len(edges) * _DENSE > self.count:
            marked = np.zeros(self.count, bool)
            marked[edges] = True
            return np.flatnonzero(marked)
        self._notes[edges] = position = np.arange(len(edges), dtype=float)
        edges = edges[self._notes.take(edges) == position]
        self._notes[edges] = 0
        return edges

    def _not_delaunay(self, edges: Array) -> Array:
        start, end, left, right = self.quads(edges)
        # The argument of this product is the sum of the two angles opposite the edge.
        angles = ((start - left) * (end - right)).conj() * ((end - left) * (start - right))
        return angles.imag < -_EXCESS_ANGLE * np.abs(angles.real)

    def triangles(self) -> tuple[Array, Array]:
        """Each triangle's corners ``(f, 3)``, and its neighbour opposite each corner, or −1."""
        half = np.arange(len(self.next))
        first = np.flatnonzero((half < self.next) & (half < self.next.take(self.next)))
        del half
        sides = (first, *self.others(first))
        cell = np.full(len(self.next), -1, np.int32)
        corners, neighbours = np.empty((2, len(first), 3), np.int32)
        for side in sides:
            cell[side] = np.arange(len(first))
        for k, side in enumerate(sides):
            corners[:, k], neighbours[:, k - 1] = self.origin.take(side), cell.take(side ^ 1)
        return corners, neighbours
