"""Whole-array idioms that stand in for loops over ragged groups."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

Array = np.ndarray


def expand(counts: Array) -> tuple[Array, Array]:
    """For groups of the given sizes, each member's group and its rank within the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def run_starts(*keys: Array) -> Array:
    """Mask of the positions where a run of equal keys begins."""
    starts = np.zeros(len(keys[0]), bool)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def run_ends(starts: Array) -> Array:
    """Mask of each run's last position, from the mask of its first."""
    return np.roll(starts, -1)


def group_argmax(group: Array, values: Array) -> Array:
    """Index of the largest value in each group that occurs, by group; the first one wins a tie."""
    if not len(group):
        return np.empty(0, np.intp)
    order = np.argsort(group, kind="stable")
    starts = run_starts(group[order])
    values = values[order]
    best = np.maximum.reduceat(values, np.flatnonzero(starts))
    winners = order[values == best[np.cumsum(starts) - 1]]
    return winners[run_starts(group[winners])]


def sum_by(group: Array, values: Array, count: int) -> Array:
    """The float sum of the values in each of ``count`` groups."""
    return np.bincount(group, values, count).astype(float, copy=False)


def pair_keys(a: Array, b: Array, count: int) -> Array:
    """One integer for each unordered pair of indices below ``count``."""
    return np.minimum(a, b).astype(np.int64) * count + np.maximum(a, b)


def components(a: Array, b: Array, count: int) -> Array:
    """Component labels of the graph on ``count`` nodes with the edges a–b."""
    graph = csr_matrix((np.ones(len(a)), (a, b)), shape=(count, count))
    return connected_components(graph, directed=False)[1]
