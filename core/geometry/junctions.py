"""Following lines through junctions, the way a road goes on."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, group_argmax
from . import plane
from .paths import chain_edges

#: At a junction, a line goes on only if it turns by under about 50°.
_STRAIGHT_ON = 0.64
#: Sorted by their axis, opposite ends are neighbours, so a hub of any size needs few comparisons.
_NEIGHBOURS = 5


def chain_straight_on(edges: Array, outward: Array) -> tuple[Array, Array, Array]:
    """``chain_edges`` through every vertex of two edges, and straight across junctions.

    ``outward`` is ``(e, 2, 2)``: the unit direction in which each edge leaves each of its ends.
    """
    vertex, direction = edges.ravel(), outward.reshape(-1, 2)
    degree = np.bincount(vertex)
    at_junction = np.flatnonzero(degree[vertex] > 2)
    a, b = _straightest_pairs(vertex[at_junction], direction[at_junction])
    # Each pair of ends gets a vertex of its own, which is then a plain joint.
    vertex = vertex.copy()
    vertex[at_junction[a]] = vertex[at_junction[b]] = len(degree) + np.arange(len(a))
    joints = np.append(degree == 2, np.ones(len(a), bool))
    at_fork = np.append(np.zeros(len(degree)), np.ones(len(a)))
    return chain_edges(vertex.reshape(-1, 2), joints, at_fork)


def _straightest_pairs(vertex: Array, direction: Array) -> tuple[Array, Array]:
    axis = np.arctan2(direction[:, 1], direction[:, 0]) % np.pi
    order = np.argsort(vertex + axis / 4)
    a = np.concatenate([order[:-k] for k in range(1, _NEIGHBOURS + 1)])
    b = np.concatenate([order[k:] for k in range(1, _NEIGHBOURS + 1)])
    together = vertex[a] == vertex[b]
    a, b = a[together], b[together]
    straightness = -plane.dot(direction[a], direction[b])
    open_ = np.flatnonzero(straightness > _STRAIGHT_ON)
    taken, chosen = np.zeros(len(vertex), bool), [open_[:0]]
    while len(open_):
        best = open_[group_argmax(vertex[a[open_]], straightness[open_])]
        taken[a[best]] = taken[b[best]] = True
        chosen.append(best)
        open_ = open_[~taken[a[open_]] & ~taken[b[open_]]]
    pairs = np.concatenate(chosen)
    return a[pairs], b[pairs]
