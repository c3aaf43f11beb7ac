"""Putting edges in order along the paths that they form."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Array, components, group_argmax, run_ends, run_starts, sort_order


def follow(successor: Array, preference: Array | None = None) -> tuple[Array, Array]:
    """Order items that each have at most one successor (−1 for none) and one predecessor.

    Returns the items path by path, and a mask of each path's first. A cycle is opened at its item
    of the highest preference.
    """
    count = len(successor)
    linked = np.flatnonzero(successor >= 0)
    path = components(linked, successor[linked], count)
    claim = np.full(count, np.inf)
    claim[successor[linked]] = 0 if preference is None else preference[successor[linked]]
    heads = group_argmax(path, claim)
    # One search from a root above all heads meets each path's items in their order.
    targets = np.concatenate([np.where(successor < 0, count, successor), heads])
    rows = np.append(np.arange(count + 1), len(targets))
    graph = csr_matrix((np.ones(len(targets)), targets, rows), shape=(count + 1, count + 1))
    order = breadth_first_order(graph, count, return_predecessors=False)[1:]
    order = order[sort_order(path[order])]
    return order, run_starts(path[order])


def chain_edges(
    edges: Array, joints: Array, preference: Array | None = None
) -> tuple[Array, Array, Array]:
    """Chain undirected edges through the vertices marked as joints, which have two edges each.

    Returns the edges chain by chain, whether each is reversed, and a mask of each chain's first.
    A ring starts at its vertex of the highest preference.
    """
    # Half-edge 2e leaves edges[e, 0] and 2e + 1 leaves edges[e, 1].
    origin = edges.ravel()
    at_joint = np.flatnonzero(joints[origin])
    one, other = at_joint[sort_order(origin[at_joint])].reshape(-1, 2).T
    successor = np.full(len(origin), -1)
    successor[one ^ 1], successor[other ^ 1] = other, one
    order, starts = follow(successor, None if preference is None else preference[origin])
    path = np.empty(len(order), np.intp)
    path[order] = np.cumsum(starts)
    forward = path[order] < path[order ^ 1]
    order = order[forward]
    return order >> 1, order & 1 == 1, starts[forward]


def chain_directed(edges: Array) -> tuple[Array, Array, Array]:
    """``chain_edges`` through every vertex with two edges; a chain runs as its first edge does."""
    order, flipped, starts = chain_edges(edges, np.bincount(edges.ravel()) == 2)
    chain = np.cumsum(starts) - 1
    first, last = np.flatnonzero(starts)[chain], np.flatnonzero(run_ends(starts))[chain]
    position = np.arange(len(order))
    source = np.where(flipped[first], first + last - position, position)
    return order[source], flipped[source] ^ flipped[first], starts
