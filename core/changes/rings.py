"""Roundabouts and turning circles that the other layer draws as a point.

The ring is doubled, and the other layer's lines inside it are matched: both are the one junction.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, sum_by
from ..geometry import plane
from ..geometry.near_points import may_be_near
from .pairing import ALONE, DOUBLED, MATCHED, Partners
from .sizes import Sizes
from .spans import Spans

#: In grains: the radius of the largest roundabout.
_LARGEST = 1.6
#: In radii: how far a ring may stray from a circle. A square block strays by more.
_OUT_OF_ROUND = 0.2
#: In radii: how near the centre the other layer's junction lies.
_CENTRED = 0.5
#: In radii. A partner this close follows the ring itself.
_FOLLOWING = 0.25


def settle_rings(spans: Spans, partners: Partners, sizes: Sizes) -> None:
    strokes = spans.strokes
    first, last = strokes.stroke_legs.T
    radius = (strokes.stations[last + 1] - strokes.stations[first]) / (2 * np.pi)
    closed = strokes.nodes[first, 0] == strokes.nodes[last, 1]
    span = np.flatnonzero((closed & (radius < _LARGEST * sizes.grain))[spans.stroke])
    if not len(span):
        return
    stroke, ring = np.unique(spans.stroke[span], return_inverse=True)
    radius, weight = radius[stroke], spans.length[span] / (2 * np.pi * radius[stroke])[ring]
    centre = np.stack([sum_by(ring, weight * axis, 0) for axis in spans.middle[span].T], axis=1)
    spoke = plane.norm(spans.middle[span] - centre[ring])

    def share(mask: Array) -> Array:
        return sum_by(ring, weight * mask, 0)

    followed = (partners.status[span] == MATCHED) & (
        closed[spans.stroke[partners.span[span]]] | (partners.gap[span] < _FOLLOWING * radius[ring])
    )
    wanted = share(np.abs(spoke / radius[ring] - 1) > _OUT_OF_ROUND) == 0
    wanted &= (share((spans.degree[span] > 2).any(axis=1)) > 0) & (share(followed) < 0.5)
    wanted = _take_in(spans, partners, centre, radius, stroke, wanted)

    span, spoke = span[wanted[ring]], spoke[wanted[ring]]
    partners.gap[span] = np.minimum(partners.gap[span], spoke)
    partners.status[span] = DOUBLED


def _take_in(
    spans: Spans, partners: Partners, centre: Array, radius: Array, stroke: Array, wanted: Array
) -> Array:
    """Of the wanted rings, those round a junction of the other layer. Matches what is inside."""
    rings, span = np.flatnonzero(wanted), np.flatnonzero(~spans.shared)
    if not len(rings):
        return wanted
    widest = radius[rings].max()
    near = may_be_near(centre[rings], spans.middle.take(span, axis=0), widest)
    span, tree = span.compress(near), plane.point_tree(centre[rings])
    distance, found = tree.query(spans.middle[span], distance_upper_bound=widest)
    span, distance, ring = (x[found < len(rings)] for x in (span, distance, found))
    ring = rings[ring]
    layer = spans.strokes.layer[spans.strokes.stroke_legs[stroke, 0]]
    inside = (distance < radius[ring]) & (spans.layer[span] != layer[ring])
    central = inside & (distance - spans.length[span] / 2 < _CENTRED * radius[ring])
    wanted = np.bincount(ring[central], minlength=len(wanted)) > 0
    loose = inside & wanted[ring]
    loose &= (partners.status[span] == ALONE) | (spans.stroke[partners.span[span]] == stroke[ring])
    partners.part(span[loose])
    partners.status[span[loose]] = MATCHED
    partners.gap[span[loose]] = (radius[ring] - distance)[loose]
    return wanted
