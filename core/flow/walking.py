"""Goldberg and Tarjan's push and relabel, with every node that has excess stepping at once."""

from __future__ import annotations

from collections import deque

import numpy as np

from ..arrays import Array
from .arcs import CUT_OFF, Arcs, views

#: A step's fixed cost in NumPy calls, as the number of pushes that would cost as much.
_STEP_COST = 300
#: Likewise the cost of one push in plain Python.
_SINGLE_COST = 8


def walk(arcs: Arcs, excess: Array, distance: Array, active: Array, pushes: float) -> None:
    """Move the active nodes' excess downhill, for about the time of so many pushes.

    ``distance`` is each node's number of arcs from a room. It stays a lower bound on that.
    """
    heads, claim = arcs.heads, np.empty(len(distance), np.intp)
    while len(active) * _SINGLE_COST > _STEP_COST and pushes > 0:
        pushes -= len(active) + _STEP_COST
        arc = active * arcs.width + distance.take(heads.take(active, 0)).argmin(1)
        head = heads.take(arc).astype(np.intp)
        # A push in this same step may open an arc to a node that is one further away.
        through, most = distance.take(head) + 1, distance.take(active) + 2
        distance[active] = np.minimum(through, most)
        # Each node takes from one neighbour a step, so that no two sums collide.
        claim[head] = active
        going = ((claim.take(head) == active) & (through <= most)).nonzero()[0]
        woken = _push(arcs, excess, arc.take(going), active.take(going), head.take(going))
        active = np.concatenate((active, woken))
        active = active.take((excess.take(active) > 0).nonzero()[0])
    if pushes > 0:
        _walk_singly(arcs, excess, distance, deque(active.tolist()), pushes)


def _walk_singly(
    arcs: Arcs, amounts: Array, steps: Array, queue: deque[int], pushes: float
) -> None:
    """The same walk, one node at a time, for when too few have excess to pay for a step."""
    heads, excess, distance = views(arcs.heads.ravel(), amounts, steps)
    send, width = arcs.single_sender(), arcs.width
    while queue and pushes > 0:
        pushes -= _SINGLE_COST
        tail, nearest = queue.popleft(), CUT_OFF
        for option in range(tail * width, (tail + 1) * width):
            if distance[heads[option]] < nearest:
                arc, nearest = option, distance[heads[option]]
        if nearest == CUT_OFF:
            continue
        distance[tail], head = nearest + 1, heads[arc]
        amount = send(arc, tail, head, excess[tail])
        excess[tail] -= amount
        if -amount < excess[head] <= 0:
            queue.append(head)
        excess[head] += amount
        if excess[tail] > 0:
            queue.append(tail)


def _push(arcs: Arcs, excess: Array, arc: Array, tail: Array, head: Array) -> Array:
    """Send all that each tail has and its arc can take. Gives the heads that had no excess."""
    held, idle = excess.take(tail), excess.take(head) <= 0
    amount = arcs.send(arc, tail, head, held)
    excess[tail] = held - amount
    excess[head] = excess.take(head) + amount
    return head.compress(idle)
