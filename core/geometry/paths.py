"""Putting edges in order along the paths that they form."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import depth_first_order

from ..arrays import Array, components, group_argmax, run_ends, sort_order


def follow(successor: Array, preference: Array | None = None) -> tuple[Array, Array]:
    """Order items that each have at most one successor (−1 for none) and one predecessor.

    Returns the items path by path, and a mask of each path's first. A cycle is opened at its item
    of the highest preference.
    """
    # The last place takes the marks of the items that have no successor.
    is_head = np.ones(len(successor) + 1, bool)
    is_head[successor] = is_head[-1] = False
    order = _walk(successor, np.flatnonzero(is_head))
    if len(order) < len(successor):
        heads = _cycle_heads(successor, order, preference)
        is_head[heads] = True
        order = np.concatenate([order, _walk(successor, heads)])
    return _by_lowest_item(order, is_head.take(order))


def _walk(successor: Array, heads: Array) -> Array:
    """The items that follow from each head in turn."""
    if not len(heads):
        return heads
    # One search goes down a ladder whose rungs each lead to a head, and then to the next rung.
    count, rungs = len(successor), len(heads)
    onward = np.minimum(np.arange(1, rungs + 1), rungs - 1) + count
    ladder = np.stack([heads, onward], axis=1).ravel()
    targets = np.concatenate([np.where(successor < 0, count, successor), ladder], dtype=np.int32)
    rows = np.concatenate([np.arange(count), count + 2 * np.arange(rungs + 1)], dtype=np.int32)
    graph = csr_matrix((np.ones(len(targets)), targets, rows), shape=(count + rungs,) * 2)
    order = depth_first_order(graph, count, return_predecessors=False)
    return order[order < count].astype(np.intp)


def _cycle_heads(successor: Array, on_paths: Array, preference: Array | None) -> Array:
    """The item at which to open each cycle."""
    cyclic = np.ones(len(successor), bool)
    cyclic[on_paths] = False
    items, number = np.flatnonzero(cyclic), np.cumsum(cyclic) - 1
    cycle = components(np.arange(len(items)), number.take(successor.take(items)), len(items))
    claim = np.zeros(len(items)) if preference is None else preference.take(items)
    return items.take(group_argmax(cycle, claim))


def _by_lowest_item(order: Array, starts: Array) -> tuple[Array, Array]:
    """The same paths, in the order of their lowest items."""
    first = np.flatnonzero(starts)
    path = sort_order(np.minimum.reduceat(order, first))
    sizes = np.diff(first, append=len(order)).take(path)
    source = (first.take(path) - np.cumsum(sizes) + sizes).repeat(sizes) + np.arange(len(order))
    return order.take(source), starts.take(source)


def edges_by_leg(
    edges: Array, joints: Array, preference: Array | None = None
) -> tuple[Array, Array, Array]:
    """Join undirected edges into legs, through the joints, which are vertices with two edges.

    Returns the edges leg by leg, whether each is reversed, and a mask of each leg's first.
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


def directed_edges_by_leg(edges: Array) -> tuple[Array, Array, Array]:
    """``edges_by_leg`` through every vertex with two edges; a leg runs as its first edge does."""
    order, flipped, starts = edges_by_leg(edges, np.bincount(edges.ravel()) == 2)
    leg = np.cumsum(starts) - 1
    first, last = np.flatnonzero(starts)[leg], np.flatnonzero(run_ends(starts))[leg]
    position = np.arange(len(order))
    source = np.where(flipped[first], first + last - position, position)
    return order[source], flipped[source] ^ flipped[first], starts
