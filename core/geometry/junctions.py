"""Following lines through junctions, the way a road goes on."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, sort_order
from . import plane
from .paths import edges_by_leg

#: At a junction, a line goes on only if it turns by under about 50°.
_STRAIGHT_ON = 0.64
#: An end is compared with this many that follow it by bearing: all, at any ordinary junction.
_COMPARED_ENDS = 8
#: Brings an axis, 0 to π, under 1, so that one key sorts by vertex and then by axis.
_OVER_PI = 4


def edges_by_stroke(edges: Array, outward: Array) -> tuple[Array, Array, Array]:
    """``edges_by_leg`` through every vertex of two edges, and straight across junctions.

    ``outward`` is ``(e, 2, 2)``: the unit direction in which each edge leaves each of its ends.
    """
    vertex = edges.ravel().copy()
    degree = np.bincount(vertex)
    end = np.flatnonzero(degree.take(vertex) > 2)
    a, b, cosine = meetings(vertex.take(end), outward.reshape(-1, 2).take(end, axis=0))
    straight = cosine < -_STRAIGHT_ON
    a, b = end.take(a[straight]), end.take(b[straight])
    pair = straightest_pairs(a, b, cosine[straight], len(vertex))
    # Each pair of ends gets a vertex of its own, which is then a plain joint.
    vertex[a.take(pair)] = vertex[b.take(pair)] = len(degree) + np.arange(len(pair))
    joints = np.append(degree == 2, np.ones(len(pair), bool))
    at_fork = np.append(np.zeros(len(degree)), np.ones(len(pair)))
    return edges_by_leg(vertex.reshape(-1, 2), joints, at_fork)


def meetings(vertex: Array, outward: Array) -> tuple[Array, Array, Array]:
    """Pairs of ends at one vertex, and the cosine between them: −1 where a line runs straight."""
    # Opposite ends are neighbours in the order of their axes, so a hub needs few comparisons.
    bearing = np.arctan2(outward[:, 1], outward[:, 0])
    axis = bearing + np.pi * (bearing < 0)
    order = sort_order(vertex + axis / _OVER_PI)
    vertex = np.append(vertex.take(order), -1)
    place, pairs = np.arange(len(order)), []
    for step in range(1, _COMPARED_ENDS + 1):
        place = place[vertex.take(place) == vertex.take(place + step)]
        pairs.append((order.take(place), order.take(place + step)))
    a, b = (np.concatenate(ends) for ends in zip(*pairs))
    return a, b, plane.dot(outward.take(a, axis=0), outward.take(b, axis=0))


def straightest_pairs(a: Array, b: Array, cosine: Array, ends: int) -> Array:
    """The meetings that match up so many ends greedily, the most nearly opposite first."""
    pair = sort_order(cosine)[::-1]
    a, b = a.take(pair), b.take(pair)
    choice, taken = np.empty(ends, np.intp), np.zeros(ends, bool)
    matched = [pair[:0]]
    while len(pair):
        # The straightest is written last, and stays.
        choice[np.stack([a, b], axis=1).ravel()] = pair.repeat(2)
        (agreed,) = ((choice.take(a) == pair) & (choice.take(b) == pair)).nonzero()
        matched.append(pair.take(agreed))
        taken[a.take(agreed)] = taken[b.take(agreed)] = True
        (single,) = (~(taken.take(a) | taken.take(b))).nonzero()
        pair, a, b = pair.take(single), a.take(single), b.take(single)
    return np.concatenate(matched)
