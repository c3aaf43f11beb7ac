"""Short stretches with nothing beside them that are no change: one junction, drawn two ways.

A slip road, a crossover, a roundabout's ring or the outside of a corner stays near the other layer,
and that layer joins its two ends about as directly. Across a break or an absent link, it does not.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..geometry import plane
from ..meshing.network import CANDIDATE, REFERENCE
from .detours import Detours
from .nearest import Nearest
from .pairing import ALONE, DOUBLED, MATCHED, Partners
from .runs import Runs
from .sections import travel
from .sizes import Sizes
from .spans import PARALLEL, Spans

#: In grains: the longest detail, and how far it strays from the other layer.
_LONGEST, _FURTHEST = 8, 1.0
#: In grains. A longer stretch that keeps parallel to the other layer is a road in its own right.
_LONGEST_PARALLEL = 2
#: A route this much longer still does the same job: half a ring over its diameter, and a little.
_DETOUR = 1.65
#: In grains. Doubled line shorter than this is a sliver of the line that it continues.
_SHORTEST_DOUBLED = 0.5


def settle_details(spans: Spans, partners: Partners, sizes: Sizes) -> Array:
    """Settle what is left alone. Gives each span's distance to the other layer, up to the reach."""
    runs = Runs.of(spans, partners.status == ALONE)
    distance, parallel, (legs, marks, end_gaps) = _survey(spans, runs, sizes)
    furthest = np.maximum.reduceat(distance, np.searchsorted(runs.span, runs.first))
    furthest = np.maximum(furthest, end_gaps.max(axis=0))
    degrees, beside = runs.end_degrees(spans), runs.neighbours(spans, partners.status)

    in_line = (beside > ALONE).all(axis=1) & (degrees == 2).all(axis=1)
    side_road = runs.total(spans.length[runs.span] * parallel) > _LONGEST_PARALLEL * sizes.grain
    side_road &= runs.total(spans.length[runs.span] * parallel) > 0.75 * runs.length
    small = (runs.length < _LONGEST * sizes.grain) & (furthest < _FURTHEST * sizes.grain)
    asked = (small & ~side_road | in_line & (furthest < sizes.reach)) & (degrees > 1).all(axis=1)
    limit = _DETOUR * (runs.length + end_gaps.sum(axis=0)) + sizes.lane
    detail = np.zeros(len(asked), bool)
    detail[asked] = Detours(spans.strokes).joined(legs[:, asked], marks[:, asked], limit[asked])

    sliver = _slivers(spans, partners, runs, sizes) & np.isfinite(furthest)
    for chosen, status in ((detail, DOUBLED), (detail & in_line | sliver, MATCHED)):
        partners.status[runs.spans_of(chosen)] = status
        partners.gap[runs.spans_of(chosen)] = distance[chosen[runs.run]]
    short = Runs.of(spans, partners.status == DOUBLED)
    _dissolve(spans, partners, short, short.length < _SHORTEST_DOUBLED * sizes.grain)
    clearance = np.zeros(len(spans))
    clearance[runs.span] = np.minimum(distance, sizes.reach)
    return clearance


def _survey(spans: Spans, runs: Runs, sizes: Sizes) -> tuple[Array, Array, tuple[Array, ...]]:
    """For each span, how far the other layer is and if it is parallel; and the runs' ends on it."""
    strokes = spans.strokes
    ends = [
        strokes.locate(spans.leg[span], spans.marks[span + end])[0]
        for end, span in enumerate((runs.first, runs.last))
    ]
    points = np.concatenate([spans.middle[runs.span], *ends])
    layer = spans.layer[np.concatenate([runs.span, runs.first, runs.last])]
    leg, (mark, distance) = np.zeros(len(points), np.intp), np.zeros((2, len(points)))
    for own in (REFERENCE, CANDIDATE):
        if (rows := layer == own).any():
            other = Nearest(strokes, 1 - own, max(sizes.step, sizes.grain))
            leg[rows], mark[rows], distance[rows] = other.to(points[rows], sizes.reach)

    count, pieces = len(runs.span), strokes.problem.pieces
    piece = strokes.locate(leg[:count], mark[:count])[1]
    line = plane.unit(plane.vectors(pieces.points[pieces.edges[piece]]))
    cosine = plane.dot(line, spans.direction[runs.span])
    if strokes.problem.directed:
        signs = np.sign(strokes.problem.layers[piece, 1 - spans.layer[runs.span]])
        distance[:count][cosine * signs * travel(spans, runs.span) < -PARALLEL] = np.inf
    at_ends = tuple(x[count:].reshape(2, -1) for x in (leg, mark, distance))
    return distance[:count], np.abs(cosine) > _ALONG, at_ends


#: Within about 14° of parallel.
_ALONG = 0.97


def _slivers(spans: Spans, partners: Partners, runs: Runs, sizes: Sizes) -> Array:
    """Overshoots and undershoots no longer than the layers' own disagreement makes them."""
    degrees, beside = runs.end_degrees(spans), runs.neighbours(spans, partners.status)
    neighbour = np.stack([runs.first - 1, (runs.last + 1) % len(spans)], axis=1)
    gap = np.where(beside > ALONE, partners.gap[neighbour], 0).max(axis=1)
    is_break = (beside > ALONE).all(axis=1) & (degrees == 2).all(axis=1)
    attached = ((beside > ALONE) | (degrees > 2)).any(axis=1)
    return attached & (runs.length < np.where(is_break, sizes.hair, sizes.lane + gap))


def _dissolve(spans: Spans, partners: Partners, runs: Runs, chosen: Array) -> None:
    """Give runs the status of the line that they continue: alone if it is, else matched."""
    alone = (runs.neighbours(spans, partners.status) == ALONE).any(axis=1)
    partners.status[runs.spans_of(chosen)] = MATCHED
    partners.part(runs.spans_of(chosen & alone))
