"""Forcing lines into a triangulation by flips, many lines at a time.

A missing line runs through a *corridor* of triangles. Lift each corner of it by its distance from
the line. As that height is convex, an edge along a ridge can always be flipped, each such flip
lowers the surface, and the lowest surface has the line as its valley floor.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, group_order
from ..errors import FlatNormError
from .half_edges import HalfEdges, turn


def lost_line() -> FlatNormError:
    """The error for lines that cross or run through a vertex, which noding rules out."""
    return FlatNormError("The triangulation lost a line. Snap the layers to a grid and try again.")


def constrain(mesh: HalfEdges, lines: Array) -> None:
    """Make a Delaunay mesh the constrained Delaunay mesh of lines ``(n, 2)`` between vertices."""
    touched = [np.empty(0, np.intp)]
    while len(lines):
        facing = _face_the_end(mesh, lines)
        present = mesh.origin.take(facing ^ 1) == lines[:, 1]
        mesh.fixed[facing[present] >> 1] = True
        # In a random order, a bundle of lines through one corridor is halved by each winner.
        missing = mesh.random.permutation(np.flatnonzero(~present))
        lines = lines[missing]
        line, half = _crossed(mesh, lines, facing[missing])
        own = _unrivalled(mesh, line, half, len(lines))[line]
        touched += [half[own] >> 1, *_clear(mesh, lines[line[own]], half[own] >> 1)]
    mesh.make_delaunay(np.concatenate(touched))


def _face_the_end(mesh: HalfEdges, lines: Array) -> Array:
    """The half-edge from each line's start that is the line, or has it enter its triangle."""
    found, seekers = np.empty(len(lines), np.intp), np.arange(len(lines))
    half = mesh.exits().take(lines[:, 0])
    start, end = mesh.points.take(lines[:, 0]), mesh.points.take(lines[:, 1])
    tip = mesh.start(half ^ 1)
    first, side = half, turn(start, end, tip)
    while len(seekers):
        found[seekers] = half
        half = mesh.others(half)[1] ^ 1  # The next one counter-clockwise.
        next_tip = mesh.start(half ^ 1)
        next_side = turn(start, end, next_tip)
        on = np.flatnonzero((tip != end) & ~((side < 0) & (next_side > 0)))
        seekers, first, half, start, end, tip, side = (
            values.take(on) for values in (seekers, first, half, start, end, next_tip, next_side)
        )
        if (half == first).any():
            raise lost_line()
    return found


def _crossed(mesh: HalfEdges, lines: Array, facing: Array) -> tuple[Array, Array]:
    """A row for each half-edge that a line crosses: the line, and the half-edge."""
    line, half = np.arange(len(lines)), mesh.next.take(facing)
    start, end = mesh.points.take(lines[:, 0]), mesh.points.take(lines[:, 1])
    rows = [(line, half)]
    while len(line):
        second, third = mesh.others(half ^ 1)
        apex = mesh.start(third)
        side, on = turn(start, end, apex), apex != end
        if mesh.fixed[half >> 1].any() or (side[on] == 0).any():
            raise lost_line()
        line, half, start, end = line[on], np.where(side > 0, second, third)[on], start[on], end[on]
        rows.append((line, half))
    line, half = (np.concatenate(column) for column in zip(*rows))
    return line, half


def _unrivalled(mesh: HalfEdges, line: Array, half: Array, count: int) -> Array:
    """Mask of the lines whose corridor shares no triangle with that of a later line."""
    order = group_order(line, count)
    triangle = mesh.triangle_of((half[order, None] ^ (0, 1)).ravel())
    claimant = np.repeat(line[order], 2)
    owner = np.empty(len(mesh.next), np.int32)
    owner[triangle] = claimant
    return np.bincount(claimant[owner[triangle] != claimant], minlength=count) == 0


def _clear(mesh: HalfEdges, lines: Array, edges: Array) -> list[Array]:
    """Flip each edge until it no longer crosses its line. Returns the edges around the flips."""
    start, end = mesh.points.take(lines[:, 0]), mesh.points.take(lines[:, 1])
    around = np.zeros(len(mesh.fixed), bool)
    while len(edges):
        p, q, left, right = quad = mesh.quads(edges)
        sides = [turn(start, end, corner) for corner in quad]
        clears = np.sign(sides[2]) * np.sign(sides[3]) >= 0
        # Where the diagonals meet, each corner weighs as the triangle of the other three.
        weights = turn(q, left, right), turn(p, right, left), turn(q, p, right), turn(p, q, left)
        heights = [weight * np.abs(side) for weight, side in zip(weights, sides)]
        ridge = heights[0] + heights[1] > heights[2] + heights[3]
        wanted = np.flatnonzero((weights[0] > 0) & (weights[1] > 0) & (ridge | clears))
        if not len(wanted):
            raise lost_line()
        flipped, beside = mesh.flip_some(edges[wanted])
        around[beside] = True
        crossing = np.ones(len(edges), bool)
        crossing[wanted[flipped]] = ~clears[wanted[flipped]]
        edges, start, end = edges[crossing], start[crossing], end[crossing]
    return [np.flatnonzero(around)]
