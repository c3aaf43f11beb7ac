"""Votes on whether two spans should run the same way, each weighing about what it would save."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..arrays import Array, batches
from ..errors import Progress
from ..geometry import plane
from ..geometry.junctions import straightest_pairs
from ..geometry.segments import CANDIDATE, REFERENCE
from .leg_ends import Junctions, braided, find_junctions
from .network import Network
from .survey import Survey

#: Two spans and a weight: positive if they should keep or flip their directions together.
Votes = tuple[Array, Array, Array]

#: The weight of a partner that has a much nearer one of its own, and will likely cancel with that.
_SECOND_CHOICE = 0.3
#: In spacings. A span with a mutual partner this close cancels with it, whatever its neighbours do.
_CLOSE = 1 / 8
#: Neighbours are sought in discs that shrink by this factor, from the scale to as many spacings.
_DISC_RATIO = 3
#: In spacings. A disc takes in a little over half a span each way, so a parallel line at its rim
#: has a span's middle inside.
_DISC_SLACK = 0.51
#: A neighbour is beside a span, not ahead of it, if this share of their gap is sideways: 45°.
_BESIDE = 0.7
#: In spacings: how firmly a line keeps its way where nothing else meets it, and at a junction.
#: Both are under 1, so that one span's partner outvotes them.
_ALONG_A_LINE, _AT_A_JUNCTION = 0.3, 0.03
#: In spacings. Connectors across a wider gap count as this long, or they would outvote partners.
_LONGEST_CONNECTOR = 1 / 4
#: The spans' length over this breaks ties, by geometry rather than by the order of features.
_TIE_BREAK = 20
#: A straight line is at most this much firmer in its middle, and half of that so many spans in.
#: Its votes would otherwise tie, and the way that it was drawn would choose among them.
_INWARD, _HALFWAY = 1e-3, 100
#: Added to the cosine of a turn, so that a hairpin holds its way a fifth as firmly as a straight.
_HAIRPIN = 1.5


def cast_votes(network: Network, survey: Survey, progress: Progress) -> Votes:
    """All the votes: of partners, along lines, through junctions, and of a layer's neighbours."""
    votes = [_partner_votes(survey), _leg_votes(survey)]
    for layer in (REFERENCE, CANDIDATE):
        progress(layer / 2)
        junctions = find_junctions(network, survey, layer)
        progress((layer + 0.4) / 2)
        loose = ~survey.mutual | (survey.gap > _CLOSE * survey.spacing())
        strands = braided(junctions, survey)
        votes += [
            _junction_votes(survey, junctions),
            _braid_votes(survey, junctions, strands & loose),
        ]
        votes += _neighbour_votes(survey, layer, loose & ~strands)
    a, b, weight = (np.concatenate(column) for column in zip(*votes))
    # Votes that are equal but for rounding must tie, or moving the map would change the winner.
    return a, b, weight.astype(np.float32).astype(float)


def _parallel_votes(survey: Survey, a: Array, b: Array, gap: Array) -> Array:
    """The length that a patch between spans would cancel, signed by how they run now."""
    cosine = plane.dot(survey.directions.take(a, axis=0), survey.directions.take(b, axis=0))
    return survey.lengths.take(a) * cosine * np.abs(cosine) * survey.saving(gap)


def _partner_votes(survey: Survey) -> Votes:
    # Not by the gap: between two crossings, a span lies on its partner's chord but for rounding.
    a = np.flatnonzero((survey.partner >= 0) & (survey.partner != np.arange(len(survey.partner))))
    b, share = survey.partner.take(a), np.where(survey.mutual.take(a), 1, _SECOND_CHOICE)
    return a, b, _parallel_votes(survey, a, b, survey.gap.take(a)) * share


def _neighbour_votes(survey: Survey, layer: int, seeking: Array) -> Iterator[Votes]:
    """Parallel lines of one layer run the same way, or a missing dual carriageway would vanish."""
    seekers = np.flatnonzero(survey.present[:, layer] & seeking)
    radii = [survey.scale]
    while radii[-1] > _DISC_RATIO * survey.spacings.min():
        radii.append(radii[-1] / _DISC_RATIO)
    discs = 1 + (np.array(radii) > _DISC_RATIO * survey.spacings[:, None]).sum(axis=1)
    for level, radius in enumerate(radii):
        seekers = seekers.compress(discs.take(survey.panel.take(seekers)) > level)
        for offset, batch in product((-radius, radius), batches(len(seekers))):
            a, b, gap = _neighbours(survey, layer, seekers[batch], offset)
            # A span cancels with a mutual partner rather than with a neighbour further off.
            rival = ~survey.mutual.take(a) | (gap < survey.gap.take(a))
            a, b = a[rival], b[rival]
            yield a, b, _parallel_votes(survey, a, b, gap[rival]) / survey.by_panel(discs, a)


def _neighbours(
    survey: Survey, layer: int, seekers: Array, offset: float
) -> tuple[Array, Array, Array]:
    """Seekers, the layer's spans beside them in a disc centred so far to their right, and gaps.

    A disc that touches a span holds its neighbours but not the rest of its own line.
    """
    middles = survey.middles.take(seekers, axis=0)
    dx, dy = survey.directions.take(seekers, axis=0).T
    centres = middles + np.stack([offset * dy, -offset * dx], axis=1)
    # The nearest two, as one may be the seeker itself.
    radius = np.hypot(offset, _DISC_SLACK * survey.spacing(seekers))
    found = survey.layers[layer].nearest(centres, 2, radius)
    a, b = seekers.repeat(2), found.ravel()
    (hit,) = ((b >= 0) & (a != b)).nonzero()
    a, b = a.take(hit), b.take(hit)

    middles = survey.middles.take(a, axis=0)
    across = plane.cross(
        survey.middles.take(b, axis=0) - middles, survey.directions.take(a, axis=0)
    )
    _, gap = plane.project(middles, survey.chords.take(b, axis=0))
    (beside,) = (across * np.sign(offset) > _BESIDE * gap).nonzero()
    return a.take(beside), b.take(beside), gap.take(beside)


def _braid_votes(survey: Survey, junctions: Junctions, strands: Array) -> Votes:
    """A strand's neighbour is the line that it crosses. That spares a search, for very many."""
    a, b = junctions.pairs
    is_strand = strands.take(junctions.span)
    pair = np.flatnonzero((is_strand.take(a) | is_strand.take(b)) & (junctions.cosine > 0))
    a, b = a.take(pair), b.take(pair)
    one, other = junctions.span.take(a), junctions.span.take(b)
    length = (survey.lengths.take(one) + survey.lengths.take(other)) / 2
    same_way = junctions.leaves.take(a) * junctions.leaves.take(b)
    return one, other, same_way * length * junctions.cosine.take(pair) ** 2


def _leg_votes(survey: Survey) -> Votes:
    b = np.flatnonzero(~survey.leg_starts)
    cosine = plane.dot(survey.directions[:-1], survey.directions[1:]).take(b - 1)
    first, leg = np.flatnonzero(survey.leg_starts), np.cumsum(survey.leg_starts).take(b)
    bounds = np.append(first, len(survey.middles))
    inward = np.minimum(b - bounds.take(leg - 1), bounds.take(leg) - b)
    firmness = _ALONG_A_LINE * (1 + _INWARD * inward / (inward + _HALFWAY))
    return b - 1, b, _continuity(survey, b - 1, b, cosine, firmness)


def _junction_votes(survey: Survey, junctions: Junctions) -> Votes:
    """At each junction, a layer's straightest pairs of ends continue each other."""
    pair = straightest_pairs(*junctions.pairs, junctions.cosine, len(junctions.span))
    a, b = (ends.take(pair) for ends in junctions.pairs)
    one, other = junctions.span.take(a), junctions.span.take(b)
    stiffness = np.where(junctions.degree.take(a) == 2, _ALONG_A_LINE, _AT_A_JUNCTION)
    weight = _continuity(survey, one, other, -junctions.cosine.take(pair), stiffness)
    return one, other, -junctions.leaves.take(a) * junctions.leaves.take(b) * weight


def _continuity(
    survey: Survey, a: Array, b: Array, cosine: Array, stiffness: Array | float
) -> Array:
    """The cost of turning a line around between two spans: connectors, if it has a partner."""
    paired = survey.mutual.take(a) & survey.mutual.take(b)
    gap = np.where(paired, (survey.gap.take(a) + survey.gap.take(b)) / 2, 0)
    spacing = survey.spacing(a)
    connectors = np.minimum(gap, _LONGEST_CONNECTOR * spacing)
    length = survey.lengths.take(a) + survey.lengths.take(b)
    cost = connectors + stiffness * (spacing + length / _TIE_BREAK)
    return cost * (_HAIRPIN + cosine) / (_HAIRPIN + 1)
