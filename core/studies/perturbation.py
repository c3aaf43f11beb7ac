"""Moving a network's nodes at random, without tearing it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from ..arrays import Array, components, pair_keys, sum_by
from ..errors import FlatNormError, check_positive
from ..geometry import plane
from ..geometry.lines import as_lines, vertices_of
from ..geometry.paths import directed_edges_by_leg
from ..geometry.plane import tolerance_for
from ..geometry.proximity import near_pairs
from ..geometry.segments import Segments, as_segments
from ..meshing.noding import touches

#: A move that would cross a line is halved so many times, and then dropped.
_REDRAWS = 8


class Perturbation(IntEnum):
    """Which nodes move, and where."""

    ALL_NODES = 0  #: each one, uniformly within the radius
    ONE_NODE = 1  #: one random node: an outlier
    ONE_SIDE = 2  #: each to the right of its line, crossing no edge; junctions have no such side


@dataclass(frozen=True)
class Nodes:
    """Lines as lists of shared nodes. A vertex that touches another line is added to that line."""

    points: Array  #: (n, 2)
    edges: Array  #: (e, 2) distinct, directed as first digitized
    node: Array  #: (v,) for each vertex, the added ones included
    part: Array  #: (v,) the line that each vertex is on
    position: Array  #: (v,) its index among the input's vertices; fractional if it was added

    @property
    def degree(self) -> Array:
        return np.bincount(self.edges.ravel(), minlength=len(self.points))

    def segments(self, shift: Array) -> Segments:
        return Segments.from_vertices((self.points + shift)[self.node], self.part, self.part)


def find_nodes(xy: Array, part: Array) -> Nodes:
    """The nodes of lines given as vertices in order, each with the number of its line."""
    tolerance = tolerance_for(np.ptp(xy, axis=0).max())
    distinct, first, node = np.unique(
        xy[:, 0] + 1j * xy[:, 1], return_index=True, return_inverse=True
    )
    near = plane.point_tree(xy[first]).query_pairs(tolerance, output_type="ndarray")
    _, kept, merged = np.unique(
        components(near[:, 0], near[:, 1], len(distinct)), return_index=True, return_inverse=True
    )
    points, node = xy[first[kept]], merged[node]

    start = np.flatnonzero((part[1:] == part[:-1]) & (node[1:] != node[:-1]))
    ends = np.stack([node[start], node[start + 1]], axis=1)
    segments = points[ends]
    nodes, positions = [node], [np.arange(len(node), dtype=float)]
    for a, b in near_pairs(segments, np.ones(len(ends), bool), tolerance):
        for host, guest in ((a, b), (b, a)):
            pair, vertex, _ = touches(segments, ends, host, guest, tolerance)
            nodes.append(vertex)
            positions.append(
                start[host[pair]] + plane.project(points[vertex], segments[host[pair]])[0]
            )
    position, index = np.unique(np.concatenate(positions), return_index=True)
    node, part = np.concatenate(nodes)[index], part[position.astype(np.intp)]

    start = np.flatnonzero((part[1:] == part[:-1]) & (node[1:] != node[:-1]))
    start = start[
        np.unique(pair_keys(node[start], node[start + 1], len(points)), return_index=True)[1]
    ]
    return Nodes(points, np.stack([node[start], node[start + 1]], axis=1), node, part, position)


def nodes_of(segments: Segments) -> Nodes:
    return find_nodes(segments.xy.reshape(-1, 2), np.repeat(np.arange(len(segments)), 2))


def draw_shifts(
    nodes: Nodes, radius: float, mode: int, keep_ends: bool, rng: np.random.Generator
) -> Array:
    """How far to move each node, ``(n, 2)``."""
    check_positive(radius, "radius")
    if mode not in list(Perturbation):
        raise FlatNormError(f"The perturbation mode must be 0, 1 or 2, not {mode!r}.")
    degree = nodes.degree
    free = degree > (1 if keep_ends else 0)
    if mode == Perturbation.ONE_SIDE:
        return _one_side(nodes, np.where(free & (degree <= 2), radius, 0.0), rng)
    if mode == Perturbation.ONE_NODE and free.any():
        free = np.arange(len(free)) == rng.choice(np.flatnonzero(free))
    return _in_sectors(
        np.where(free, radius, 0.0), np.zeros(len(free)), np.full(len(free), np.pi), rng
    )


def perturb(
    lines: Any,
    radius: float,
    mode: int = Perturbation.ALL_NODES,
    *,
    keep_ends: bool = False,
    seed: int = 1,
) -> Array:
    """The lines with their nodes moved by less than the radius, as Shapely lines in their order."""
    segments = as_segments(lines)
    if not len(segments):
        raise FlatNormError("There are no lines to perturb.")
    nodes = find_nodes(*vertices_of(segments))
    shift = draw_shifts(nodes, radius, mode, keep_ends, np.random.default_rng(seed))
    owner = segments.ids[segments.line_starts()][nodes.part]
    moved = Segments.from_vertices((nodes.points + shift)[nodes.node], nodes.part, owner)
    return as_lines(moved, owner[-1] + 1)


def _in_sectors(
    radius: Array, bearing: Array, half_angle: Array, rng: np.random.Generator
) -> Array:
    distance = radius * np.sqrt(rng.random(len(radius)))
    angle = bearing + half_angle * rng.uniform(-1, 1, len(radius))
    return distance[:, None] * np.stack([np.cos(angle), np.sin(angle)], axis=1)


def _one_side(nodes: Nodes, radius: Array, rng: np.random.Generator) -> Array:
    """Shifts into the cone to the right of both edges; redrawn closer where an edge would cross."""
    order, flipped, _ = directed_edges_by_leg(nodes.edges)
    edges = np.where(flipped[:, None], nodes.edges[order, ::-1], nodes.edges[order])
    before = nodes.points[edges]
    dx, dy = np.repeat(plane.unit(plane.vectors(before)), 2, axis=0).T
    x, y = (sum_by(edges.ravel(), v, len(radius)) / np.maximum(nodes.degree, 1) for v in (dy, -dx))
    bearing, half_angle = np.arctan2(y, x), np.arcsin(np.minimum(np.hypot(x, y), 1))

    batches = list(near_pairs(before, np.ones(len(edges), bool), 2 * radius.max()))
    a, b = (
        np.concatenate([np.empty(0, np.intp)] + [batch[k] for batch in batches]) for k in (0, 1)
    )
    apart = ~_cross(before[a], before[b])
    a, b = a[apart], b[apart]
    shift, attempt = _in_sectors(radius, bearing, half_angle, rng), 0
    while True:
        after = (nodes.points + shift)[edges]
        both = _cross(after[a], after[b])
        offenders = np.append(
            a[both | _cross(after[a], before[b])], b[both | _cross(after[b], before[a])]
        )
        if not len(offenders):
            return shift
        again, attempt = np.unique(edges[offenders]), attempt + 1
        radius[again] *= 0.5 if attempt < _REDRAWS else 0
        shift[again] = _in_sectors(radius[again], bearing[again], half_angle[again], rng)


def _cross(a: Array, b: Array) -> Array:
    def straddles(line: Array, other: Array) -> Array:
        sides = plane.cross(plane.vectors(line)[:, None], other - line[:, :1])
        return sides[:, 0] * sides[:, 1] < 0

    return straddles(a, b) & straddles(b, a)
