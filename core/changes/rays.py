"""Looking sideways from a line: rays that walk through the mesh, triangle by triangle.

A ray costs the triangles that it crosses, whatever the scale, and ends at an obstacle.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry import plane
from ..meshing.mesh import Mesh

#: A ray that has crossed this many triangles is lost in a tangle or a fan, and gives up.
_LONGEST_WALK = 60


@dataclass(frozen=True)
class Crossings:
    """Where rays cross the pieces of lines, in one step of their walk."""

    ray: Array
    piece: Array
    distance: Array


class Walker:
    """Corner 3t + k of triangle t also stands for the side opposite it, seen from within."""

    def __init__(self, mesh: Mesh, pieces: int) -> None:
        self._mesh, self._pieces = mesh, pieces
        self._x, self._y = np.ascontiguousarray(mesh.points.T)
        self._vertex = mesh.triangles.ravel()
        self._entry = [
            self._corners(mesh.complex.left, mesh.edges[:, 0]),
            self._corners(mesh.complex.right, mesh.edges[:, 1]),
        ]
        # One spare place takes what is written for the outside.
        self._edge, self._beyond = np.empty((2, len(self._vertex) + 1), np.int32)
        for own, other in (self._entry, self._entry[::-1]):
            self._edge[own], self._beyond[own] = np.arange(len(own)), other

    def _corners(self, triangle: Array, start: Array) -> Array:
        """The corner opposite each edge, which runs counter-clockwise from ``start``; or −1."""
        if not len(self._vertex):
            return np.full(len(triangle), -1, np.int32)
        first = 3 * np.maximum(triangle, 0)
        corner = first + 2 * (self._vertex[first] == start) + (self._vertex[first + 2] == start)
        return np.where(triangle >= 0, corner, -1).astype(np.int32)

    def walk(
        self, piece: Array, origin: Array, heading: Array, limit: Array
    ) -> Iterator[Crossings]:
        """Follow rays from points on pieces. The caller may lower ``limit`` between steps."""
        ends = self._mesh.points[self._mesh.edges[piece]] - origin[:, None]
        leftward = plane.cross(plane.vectors(ends), heading) > 0
        corner = np.where(leftward, self._entry[0][piece], self._entry[1][piece])
        ends = np.where(leftward[:, None, None], ends, ends[:, ::-1])
        # The ends of the side last crossed, left and right of the ray: how far aside and ahead.
        aside, ahead = plane.cross(heading[:, None], ends).T, plane.dot(heading[:, None], ends).T
        state = np.stack([*origin.T, *heading.T, aside[0], ahead[0], aside[1], ahead[1]])
        ray, going = np.arange(len(piece)), np.flatnonzero(corner >= 0)
        for _ in range(_LONGEST_WALK):
            if not len(going):
                return
            ray, state = ray[going], state.take(going, axis=1)
            side, distance = self._cross_triangle(corner[going], state)
            edge, corner = self._edge[side], self._beyond[side]
            met = np.flatnonzero((edge < self._pieces) & (distance <= limit[ray]))
            yield Crossings(ray[met], edge[met], distance[met])
            going = np.flatnonzero((corner >= 0) & (distance < limit[ray]))

    def _cross_triangle(self, corner: Array, state: Array) -> tuple[Array, Array]:
        """The side by which each ray leaves its triangle, and how far it has then come."""
        x, y, east, north, left, left_ahead, right, right_ahead = state
        apex = self._vertex[corner]
        dx, dy = self._x[apex] - x, self._y[apex] - y
        aside, ahead = east * dy - north * dx, east * dx + north * dy
        is_left = aside > 0
        state[4], state[5] = np.where(is_left, aside, left), np.where(is_left, ahead, left_ahead)
        state[6], state[7] = np.where(is_left, right, aside), np.where(is_left, right_ahead, ahead)
        share = np.clip(left / np.maximum(left - right, 1e-300), 0, 1)
        k = corner % 3
        return corner - k + (k + 2 - is_left) % 3, left_ahead + share * (right_ahead - left_ahead)
