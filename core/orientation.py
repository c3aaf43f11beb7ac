"""Which way each line runs. Two lines can only cancel if they run the same way.

Aligned orientation lets pairs of spans vote on whether they should agree, each with about the
length that the wrong choice would cost, and then follows the strongest votes first.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from . import plane
from .arrays import Array, components, group_argmax, pair_keys, run_ends, sum_by
from .errors import FlatNormError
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
    return _follow_votes(a, b, weight, len(survey.middles))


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


def _follow_votes(a: Array, b: Array, weight: Array, count: int) -> Array:
    """Signs from votes: each group joins the one it has the strongest total with (Borůvka)."""
    between = (a != b) & (weight != 0)
    if not between.any():
        return np.ones(count, np.int64)
    keys, pair = np.unique(pair_keys(a[between], b[between], count), return_inverse=True)
    weight = sum_by(pair, weight[between], len(keys))
    a, b = np.divmod(keys, count)
    strongest = group_argmax(np.stack([a, b], axis=1).ravel(), np.repeat(np.abs(weight), 2)) // 2
    # Node 2i is group i as it is, 2i + 1 the same group flipped.
    i, j = 2 * a[strongest], 2 * b[strongest] + (weight[strongest] < 0)
    label = components(np.append(i, i ^ 1), np.append(j, j ^ 1), 2 * count)
    signs = np.where(label[::2] < label[1::2], 1, -1)
    groups, group = np.unique(np.minimum(label[::2], label[1::2]), return_inverse=True)
    joined = _follow_votes(group[a], group[b], weight * signs[a] * signs[b], len(groups))
    return signs * joined[group]
