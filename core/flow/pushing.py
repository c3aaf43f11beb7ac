"""Two ways to move excess towards rooms, the nodes of negative excess. Both keep whole numbers.

``walk`` is Goldberg and Tarjan's push and relabel, with all nodes stepping at once. It finds its
way round bottlenecks, but fills one room a step. At a large scale rooms are tiny, so ``spread``
fills whole trees of them at a time.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, run_starts
from .arcs import Arcs, Forest

#: A step's fixed cost in NumPy calls, as the number of nodes that would cost as much again.
_STEP_COST = 300


def walk(arcs: Arcs, excess: Array, to_rooms: Forest, budget: float) -> None:
    """Push excess downhill, from exact distances to the rooms, for about ``budget`` pushes."""
    cut_off = np.iinfo(np.int32).max // 2
    distance = np.full(len(excess) + 1, cut_off, np.int32)
    sizes = np.diff(to_rooms.starts)
    distance[to_rooms.nodes] = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    active = np.flatnonzero((excess > 0) & (distance[:-1] < cut_off))
    heads, claim, width = arcs.heads, np.empty(len(distance), np.intp), arcs.width
    while len(active) and budget > 0:
        budget -= len(active) + _STEP_COST
        arc = active * width + distance.take(heads.take(active, 0)).argmin(1)
        head = heads.take(arc).astype(np.intp)
        below = distance.take(head)
        distance[active] = below + 1
        # Each node takes from one neighbour a step.
        claim[head] = active
        alive = below < cut_off
        going = ((claim.take(head) == active) & alive).nonzero()[0]
        arc, tail, head = arc.take(going), active.take(going), head.take(going)
        held, idle = excess.take(tail), excess.take(head) <= 0
        amount = np.minimum(held, arcs.spare.take(arc))
        arcs.send(arc, tail, head, amount)
        excess[tail] = held - amount
        excess[head] = excess.take(head) + amount
        active = np.concatenate((active[alive], head[idle]))
        active = active.take((excess.take(active) > 0).nonzero()[0])


def spread(arcs: Arcs, excess: Array) -> None:
    """Send the most that a breadth-first tree from each node with excess can take."""
    forest = arcs.search_from(np.flatnonzero(excess > 0))
    nodes, parents = forest.nodes, forest.parents
    came_from = nodes.take(parents)
    arc = came_from * arcs.width + (arcs.heads.take(came_from, 0) == nodes[:, None]).argmax(1)
    room = -excess.take(nodes)
    wanted = _ask_upwards(forest, room, arcs.spare.take(arc))
    given = _share_downwards(forest, room, wanted)

    fed = forest.roots + np.flatnonzero(given[forest.roots :] > 0)
    amount = given.take(fed)
    arcs.send(arc.take(fed), came_from.take(fed), nodes.take(fed), amount)
    excess[nodes.take(fed)] += amount
    excess -= np.bincount(came_from.take(fed), amount, len(excess))


def _ask_upwards(forest: Forest, room: Array, capacity: Array) -> Array:
    """By place, what each subtree can take through the arc above it."""
    wanted, starts, parents = room.copy(), forest.starts, forest.parents
    for level in range(len(starts) - 2, 0, -1):
        above, start, end = starts[level - 1 : level + 2]
        asked = np.minimum(wanted[start:end], capacity[start:end], out=wanted[start:end])
        wanted[above:start] += np.bincount(parents[start:end] - above, asked, start - above)
    return wanted


def _share_downwards(forest: Forest, room: Array, wanted: Array) -> Array:
    """By place, what each node is given. It fills its own room, then its children in turn."""
    starts, parents = forest.starts, forest.parents
    # The running total may wrap around, which leaves the differences among siblings exact.
    whole = wanted.astype(np.int64)
    before = np.cumsum(whole) - whole
    eldest = np.maximum.accumulate(np.arange(len(parents)) * run_starts(parents))
    served_first = (before - before.take(eldest)) + np.maximum(room, 0).take(parents)
    given = np.zeros(len(room))
    given[: forest.roots] = -room[: forest.roots]
    for start, end in zip(starts[1:], starts[2:]):
        left = given.take(parents[start:end]) - served_first[start:end]
        np.minimum(left, wanted[start:end], out=given[start:end])
    return given
