"""Which way each line runs. Two lines can only cancel if they run the same way.

Aligned orientation lets pairs of spans vote on whether they should agree, each with about the
length that the wrong choice would cost, and then follows the strongest votes first.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, group_argmax, run_ends, two_colour
from ..errors import FlatNormError
from ..geometry import plane
from .network import CANDIDATE, OTHER, REFERENCE, Network, interval_at
from .refinement import Pieces
from .survey import Survey

#: Two spans and a weight: positive if they should keep or flip their directions together.
Votes = tuple[Array, Array, Array]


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
        return network.counts[pieces.link]
    if orientation == Orientation.LEFT_TO_RIGHT:
        signs = left_to_right(network)[pieces.link]
    else:
        middles = (pieces.stations[:-1] + pieces.stations[1:]) / 2
        signs = _align(network, survey)[interval_at(survey.stations, middles)]
    return network.present[pieces.link, :OTHER] * signs[:, None]


def left_to_right(network: Network) -> Array:
    """The sign that makes each link run east, or north if it is upright."""
    dx, dy = plane.unit(plane.vectors(network.xy)).T
    return np.where(np.abs(dx) > 1e-9, np.sign(dx), np.sign(dy)).astype(np.int64)


def _align(network: Network, survey: Survey) -> Array:
    votes = [_partner_votes(survey), _chain_votes(survey)]
    for layer in (REFERENCE, CANDIDATE):
        votes += [_junction_votes(network, survey, layer), *_neighbour_votes(survey, layer)]
    a, b, weight = (np.concatenate(column) for column in zip(*votes))
    del votes
    signs, group = np.ones(len(survey.middles), np.int64), np.arange(len(survey.middles))
    while True:
        a, b, weight = _tally(a, b, weight, group.max() + 1)
        if not len(a):
            return signs
        turn, joined = _join_strongest(a, b, weight, group.max() + 1)
        signs, group = signs * turn[group], joined[group]
        a, b, weight = joined[a], joined[b], weight * turn[a] * turn[b]


def _parallel_votes(survey: Survey, a: Array, b: Array, gap: Array) -> Array:
    """The length that a patch between spans would cancel, signed by how they run now."""
    chord, other = plane.vectors(survey.chords[a]), plane.unit(plane.vectors(survey.chords[b]))
    alongside = plane.dot(chord, other) * np.abs(plane.dot(plane.unit(chord), other))
    return alongside * np.maximum(1 - gap / survey.reach, 0)


def _partner_votes(survey: Survey) -> Votes:
    a = np.flatnonzero((survey.partner >= 0) & (survey.gap > 0))
    b = survey.partner[a]
    return a, b, _parallel_votes(survey, a, b, survey.gap[a]) * np.where(survey.mutual[a], 1, 0.3)


def _neighbour_votes(survey: Survey, layer: int) -> list[Votes]:
    """Parallel lines of one layer run the same way, or a missing dual carriageway would vanish."""
    own = np.flatnonzero(survey.present[:, layer])
    # A span with a close partner cancels against that, whatever its neighbours do.
    seekers = own[~survey.mutual[own] | (survey.gap[own] > survey.spacing / 8)]
    if not len(seekers):
        return []
    tree = plane.point_tree(survey.middles[own])
    normals = plane.unit(plane.vectors(survey.chords[seekers]))[:, ::-1] * (1, -1)
    radii = [survey.scale]
    while radii[-1] > 3 * survey.spacing:
        radii.append(radii[-1] / 3)
    votes = []
    for radius in radii:
        for side in (-radius, radius):
            # A disc that touches the span holds its neighbours but not the rest of its own line.
            _, found = tree.query(
                survey.middles[seekers] + side * normals,
                2,
                distance_upper_bound=np.hypot(radius, survey.spacing * 0.51),
            )
            row, column = np.nonzero(found < len(own))
            a, b = seekers[row], own[found[row, column]]
            offset = survey.middles[b] - survey.middles[a]
            across = plane.dot(offset, normals[row]) * np.sign(side)
            _, gap = plane.project(survey.middles[a], survey.chords[b])
            rival = (across > 0.7 * gap) & (a != b) & (~survey.mutual[a] | (gap < survey.gap[a]))
            a, b = a[rival], b[rival]
            votes.append((a, b, _parallel_votes(survey, a, b, gap[rival]) / len(radii)))
    return votes


def _continuity(survey: Survey, a: Array, b: Array, cosine: Array, stiffness: Array) -> Array:
    """The cost of turning a line around between two spans: connectors, if it has a partner."""
    gap = np.where(survey.mutual[a] & survey.mutual[b], (survey.gap[a] + survey.gap[b]) / 2, 0)
    length = plane.lengths(survey.chords[a]) + plane.lengths(survey.chords[b])
    # The lengths only break ties, by geometry rather than by the order of the features.
    base = stiffness * (survey.spacing + length / 20)
    return (np.minimum(gap, survey.spacing / 4) + base) * (1.5 + cosine) / 2.5


def _chain_votes(survey: Survey) -> Votes:
    b = np.flatnonzero(~survey.chain_starts)
    directions = survey.directions
    cosine = plane.dot(directions[b - 1], directions[b])
    return b - 1, b, _continuity(survey, b - 1, b, cosine, np.asarray(0.3))


def _junction_votes(network: Network, survey: Survey, layer: int) -> Votes:
    """At each junction, a layer's straightest pairs of ends continue each other."""
    own = network.present[network.chain_starts, layer]
    first, last = (np.flatnonzero(m)[own] for m in _first_and_last(network.chain_starts))
    span = np.concatenate([np.flatnonzero(m)[own] for m in _first_and_last(survey.chain_starts)])
    outward = np.concatenate([network.links[first], network.links[last, ::-1]])
    leaves = np.repeat([1, -1], len(first))
    vertex, direction = outward[:, 0], plane.unit(plane.vectors(network.points[outward]))
    a, b = _straightest_pairs(vertex, direction)
    cosine = -plane.dot(direction[a], direction[b])
    stiffness = np.where(np.bincount(vertex)[vertex[a]] == 2, 0.3, 0.03)
    weight = _continuity(survey, span[a], span[b], cosine, stiffness)
    return span[a], span[b], -leaves[a] * leaves[b] * weight


def _first_and_last(starts: Array) -> tuple[Array, Array]:
    return starts, run_ends(starts)


def _straightest_pairs(vertex: Array, direction: Array) -> tuple[Array, Array]:
    """Pair the ends at each vertex greedily, the most nearly opposite first."""
    # Opposite ends are neighbours in this order, so a hub of any size needs few comparisons.
    order = np.argsort(vertex + np.arctan2(direction[:, 1], direction[:, 0]) % np.pi / 4)
    a, b = (np.concatenate(x) for x in zip(*((order[:-k], order[k:]) for k in range(1, 9))))
    together = vertex[a] == vertex[b]
    a, b = a[together], b[together]
    rank = np.argsort(plane.dot(direction[a], direction[b]), kind="stable")
    a, b = a[rank], b[rank]
    mate = np.full(len(vertex), -1)
    while len(a):
        ends, best = np.unique(np.stack([a, b], axis=1), return_index=True)
        choice = np.empty(len(vertex), np.intp)
        choice[ends] = best // 2
        agreed = choice[a] == np.arange(len(a))
        agreed &= choice[b] == choice[a]
        mate[a[agreed]], mate[b[agreed]] = b[agreed], a[agreed]
        single = (mate[a] < 0) & (mate[b] < 0)
        a, b = a[single], b[single]
    a = np.flatnonzero(mate > np.arange(len(mate)))
    return a, mate[a]


def _tally(a: Array, b: Array, weight: Array, count: int) -> Votes:
    """One total for each pair of different groups."""
    between = a != b
    ends = np.minimum(a, b)[between], np.maximum(a, b)[between]
    totals = csr_matrix((weight[between], ends), shape=(count, count))
    totals.eliminate_zeros()
    pairs = totals.tocoo()
    return pairs.row, pairs.col, pairs.data


def _join_strongest(a: Array, b: Array, weight: Array, count: int) -> tuple[Array, Array]:
    """Each group joins its strongest neighbour (Borůvka). Gives its turn and its new group."""
    strongest = group_argmax(np.stack([a, b], axis=1).ravel(), np.repeat(np.abs(weight), 2)) // 2
    turn, label = two_colour(a[strongest], b[strongest], weight[strongest] < 0, count)
    return turn, (np.cumsum(np.bincount(label) > 0) - 1)[label]
