"""Which way each line runs. Two lines can only cancel if they run the same way.

Aligned orientation lets pairs of spans vote on whether they should agree, each with about the
length that the wrong choice would cost, and then follows the strongest votes first.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, interval_at, run_argmax
from ..errors import FlatNormError, Progress, silent, stage
from ..geometry import plane
from .network import OTHER, Network
from .refinement import Pieces
from .survey import Survey
from .votes import Votes, cast_votes

#: An edge whose sine against north is under this is upright, but for rounding.
_UPRIGHT = 1e-9


class Orientation(IntEnum):
    """How lines get their direction."""

    ALIGNED = 0  #: along their neighbours, whatever the map's rotation
    LEFT_TO_RIGHT = 1  #: west to east, as in the dissertation
    AS_DIGITIZED = 2  #: as drawn; lines that coincide within a layer add up with their signs


def as_orientation(value: int) -> Orientation:
    if value not in list(Orientation):
        raise FlatNormError(f"The orientation must be 0, 1 or 2, not {value!r}.")
    return Orientation(value)


def orient(
    network: Network,
    survey: Survey,
    pieces: Pieces,
    orientation: int,
    progress: Progress = silent,
) -> Array:
    """Each layer's signed multiplicity ``(p, 2)`` on the pieces."""
    if orientation == Orientation.AS_DIGITIZED:
        return network.counts.take(pieces.parent, axis=0)
    if orientation == Orientation.LEFT_TO_RIGHT:
        signs = left_to_right(network)[pieces.parent]
    else:
        middles = (pieces.stations[:-1] + pieces.stations[1:]) / 2
        votes = cast_votes(network, survey, stage(progress, 0, 0.6))
        signs = _follow_votes(votes, len(survey.middles), stage(progress, 0.6, 1))
        signs = signs.take(interval_at(survey.stations, middles))
    present = network.present.take(pieces.parent, axis=0)
    return np.stack([present[:, layer] * signs for layer in range(OTHER)], axis=1)


def left_to_right(network: Network) -> Array:
    """The sign that makes each edge run east, or north if it is upright."""
    dx, dy = plane.unit(plane.vectors(network.xy)).T
    return np.where(np.abs(dx) > _UPRIGHT, np.sign(dx), np.sign(dy)).astype(np.int64)


def _follow_votes(votes: Votes, count: int, progress: Progress) -> Array:
    """Each span's sign: groups join their strongest neighbour until none has any (Borůvka)."""
    rounds = []
    while True:
        progress(0)
        leader, turn, votes = _leaders(votes, count)
        if (leader == np.arange(count)).all():
            break
        turn, group = _trees(leader, turn)
        rounds.append((turn, group))
        a, b, weight = votes
        votes = group.take(a), group.take(b), weight * (turn.take(a) * turn.take(b))
        count = group.max() + 1
    signs = np.ones(count, np.int64)
    for turn, group in reversed(rounds):
        signs = signs.take(group) * turn
    return signs


def _leaders(votes: Votes, count: int) -> tuple[Array, Array, Votes]:
    """Each group's strongest neighbour or itself, its turn against that, and the votes added up."""
    a, b, weight = votes
    between = np.flatnonzero(a != b)
    ends = np.minimum(a, b).take(between), np.maximum(a, b).take(between)
    totals = csr_matrix((weight.take(between), ends), shape=(count, count))
    totals.eliminate_zeros()
    a, b = np.arange(count).repeat(np.diff(totals.indptr)), totals.indices.astype(np.intp)
    leader, strongest = np.arange(count), np.zeros(count)
    # On a tie the lower neighbour wins: those are in the columns, and come last.
    for lists in (totals, totals.tocsc()):
        group = np.flatnonzero(np.diff(lists.indptr))
        best = run_argmax(lists.indptr.take(group), np.abs(lists.data))
        wins = np.flatnonzero(np.abs(lists.data.take(best)) >= np.abs(strongest.take(group)))
        group, best = group.take(wins), best.take(wins)
        leader[group], strongest[group] = lists.indices.take(best), lists.data.take(best)
    return leader, 1 - 2 * (strongest < 0).astype(np.int8), (a, b, totals.data)


def _trees(leader: Array, turn: Array) -> tuple[Array, Array]:
    """Each node's turn against the first node of its tree, and the tree's number.

    A node has a turn against its leader. At the top of a tree, two nodes lead each other.
    """
    node = np.arange(len(leader))
    top = np.flatnonzero((leader.take(leader) == node) & (node <= leader))
    leader[top], turn[top] = top, 1
    while ((above := leader.take(leader)) != leader).any():
        leader, turn = above, turn * turn.take(leader)
    first = np.empty_like(node)
    first[leader[::-1]] = node[::-1]
    first = first.take(leader)
    return turn * turn.take(first), (np.cumsum(first == node) - 1).take(first)
