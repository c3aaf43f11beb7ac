"""Maximum flow and reachability with SciPy, on a graph given as tables.

Row i of ``heads`` lists node i's neighbours in ascending order, and a mask of the same shape says
which of those arcs are in use.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from ..arrays import Array, group_batches

#: SciPy counts in 32 bits, and an arc's spare capacity grows by the flow on its reverse.
MAX_CAPACITY = 2**30 - 1
_BATCH = 3000


def push(heads: Array, used: Array, capacity: Array, excess: Array, block: int) -> Array:
    """Move excess to nodes with negative excess, within blocks of nodes; return each arc's flow.

    Dinic's algorithm scans all trapped excess once for each path length, so one long path slows the
    whole graph. Blocks confine that cost, and so does solving connected parts in small batches.
    An arc is in use together with its reverse. Capacities over ``MAX_CAPACITY`` are clipped, so
    even with one block a further call may move more.
    """
    count = len(excess)
    if count <= _BATCH:
        return _dinic(heads, used, capacity, excess)
    used = used & (heads // min(block, count) == (np.arange(count) // min(block, count))[:, None])
    to = heads.take(np.flatnonzero(used))
    graph = _rooted(row_sums(used), to, to[:0], np.ones(len(to)))
    part = connected_components(graph, connection="strong")[1][:count]
    useful = np.ones(part.max() + 1, bool)
    for sign in (excess > 0, excess < 0):
        useful &= np.bincount(part[sign], minlength=len(useful)) > 0
    order = np.flatnonzero(useful[part])
    order = order[np.argsort(part[order], kind="stable")]
    index = np.zeros(count, np.intp)
    index[order] = np.arange(len(order))
    flow = np.zeros(used.shape, np.int64)
    for batch in group_batches(part[order], _BATCH):
        rows = order[batch]
        local = index.take(heads.take(rows, 0)) - batch.start
        flow[rows] = _dinic(local, used.take(rows, 0), capacity.take(rows, 0), excess[rows])
    return flow


def _dinic(heads: Array, used: Array, capacity: Array, excess: Array) -> Array:
    count = len(excess)
    sources = np.flatnonzero(excess > 0)
    arcs = np.flatnonzero(np.column_stack([used, excess < 0]))
    to = np.column_stack([heads, np.full(count, count + 1)]).take(arcs)
    limit = np.column_stack([capacity, -excess]).take(arcs)
    limit = np.minimum(np.append(limit, excess[sources]), MAX_CAPACITY).astype(np.int32)
    graph = _rooted(row_sums(used) + (excess < 0), to, sources, limit)
    result = maximum_flow(graph, count, count + 1, method="dinic").flow
    end = result.indptr[count]
    flow = np.zeros(used.size, np.int64)
    flow[np.flatnonzero(used)] = result.data[:end].take(
        np.flatnonzero(result.indices[:end] < count)
    )
    return flow.reshape(used.shape)


def reachable(heads: Array, used: Array, sources: Array) -> Array:
    """Mask of the nodes that the arcs in use lead to from the sources, given as a mask."""
    to, roots = heads.take(np.flatnonzero(used)), np.flatnonzero(sources)
    graph = _rooted(row_sums(used), to, roots, np.ones(len(to) + len(roots)))
    found = np.zeros(len(heads) + 1, bool)
    found[breadth_first_order(graph, len(heads), return_predecessors=False)] = True
    return found[:-1]


def row_sums(table: Array) -> Array:
    """``table.sum(axis=1)``, several times faster for a table of three or four columns."""
    total = table[:, 0].astype(np.int64)
    for column in range(1, table.shape[1]):
        total += table[:, column]
    return total


def _rooted(degrees: Array, heads: Array, roots: Array, values: Array) -> csr_matrix:
    """The graph with two more nodes: a source with arcs to the roots, then a sink."""
    size = len(degrees) + 2
    rows = np.cumsum(np.concatenate([[0], degrees, [len(roots), 0]]), dtype=np.int32)
    return csr_matrix((values, np.append(heads, roots).astype(np.int32), rows), (size, size))
