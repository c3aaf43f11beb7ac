"""Which way each line runs. Two lines can only cancel if they run the same way.

Aligned orientation lets pairs of spans vote on whether they should agree, each with about the
length that the wrong choice would cost, and then follows the strongest votes first.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, run_argmax
from ..errors import FlatNormError
from ..geometry import plane
from .network import OTHER, Network, interval_at
from .refinement import Pieces
from .survey import Survey
from .votes import Votes, cast_votes

#: A link whose sine against north is under this is upright, but for rounding.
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


def orient(network: Network, survey: Survey, pieces: Pieces, orientation: Orientation) -> Array:
    """Each layer's signed multiplicity ``(p, 2)`` on the pieces."""
    if orientation == Orientation.AS_DIGITIZED:
        return network.counts.take(pieces.link, axis=0)
    if orientation == Orientation.LEFT_TO_RIGHT:
        signs = left_to_right(network)[pieces.link]
    else:
        middles = (pieces.stations[:-1] + pieces.stations[1:]) / 2
        signs = _follow_votes(cast_votes(network, survey), len(survey.middles))
        signs = signs.take(interval_at(survey.stations, middles))
    present = network.present.take(pieces.link, axis=0)
    return np.stack([present[:, layer] * signs for layer in range(OTHER)], axis=1)


def left_to_right(network: Network) -> Array:
    """The sign that makes each link run east, or north if it is upright."""
    dx, dy = plane.unit(plane.vectors(network.xy)).T
    return np.where(np.abs(dx) > _UPRIGHT, np.sign(dx), np.sign(dy)).astype(np.int64)


def _follow_votes(votes: Votes, count: int) -> Array:
    """Each span's sign: groups join their strongest neighbour until none has any (Borůvka)."""
    rounds = []
    while (totals := _tally(votes, count)).nnz:
        turn, group = _join_strongest(totals + totals.T)
        rounds.append((turn, group))
        votes = _regroup(totals, turn, group)
        count = group.max() + 1
    signs = np.ones(count, np.int64)
    for turn, group in reversed(rounds):
        signs = signs.take(group) * turn
    return signs


def _tally(votes: Votes, count: int) -> csr_matrix:
    """One total for each pair of different groups, unless it is zero."""
    a, b, weight = votes
    between = np.flatnonzero(a != b)
    ends = np.minimum(a, b).take(between), np.maximum(a, b).take(between)
    totals = csr_matrix((weight.take(between), ends), shape=(count, count))
    totals.eliminate_zeros()
    return totals


def _join_strongest(totals: csr_matrix) -> tuple[Array, Array]:
    """Each group's turn as it joins the strongest in its row, and the new group that it is in."""
    count = totals.shape[0]
    follower = np.flatnonzero(np.diff(totals.indptr))
    strongest = run_argmax(totals.indptr.take(follower), np.abs(totals.data))
    leader, turn = np.arange(count), np.ones(count, np.int8)
    leader[follower] = totals.indices.take(strongest)
    turn[follower] = np.sign(totals.data.take(strongest))
    return _trees(leader, turn)


def _regroup(totals: csr_matrix, turn: Array, group: Array) -> Votes:
    """The totals as votes between the new groups, once the old ones have turned."""
    sizes, other = np.diff(totals.indptr), totals.indices.astype(np.intp)
    return group.repeat(sizes), group.take(other), totals.data * (turn.repeat(sizes) * turn[other])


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
