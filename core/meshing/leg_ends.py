"""The ends of one layer's legs: which of them meet, and where they form a braid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, run_ends, sum_by
from ..geometry import plane
from ..geometry.junctions import meetings
from .network import Network
from .survey import Survey

#: Two lines that cross make this many ends.
_CROSSING = 4
#: Lines cross at a shallow angle if its cosine is above this: under 60°.
_SHALLOW = 0.5
#: In scales. Between two shallow crossings, a leg shorter than this is a strand of a braid.
_STRAND = 1 / 8
#: If strands are less than this share of a layer's legs, as on a map, they are no braid.
_BRAID = 0.1


@dataclass(frozen=True)
class Junctions:
    """The first ends of one layer's legs, then the last ends, and the pairs that meet."""

    span: Array  #: (n,) the span at each end
    vertex: Array  #: (n,)
    outward: Array  #: (n, 2) the unit vector from the vertex along the line
    leaves: Array  #: (n,) +1 if the leg runs away from the vertex, or else −1
    degree: Array  #: (n,) how many ends are at the vertex
    pairs: tuple[Array, Array]  #: (m,) two ends at one vertex
    cosine: Array  #: (m,) of the angle between them: −1 where the line runs straight on


def find_junctions(network: Network, survey: Survey, layer: int) -> Junctions:
    own = network.present[:, layer][network.leg_starts]
    first, last = _first_and_last(network.leg_starts, own)
    edge = np.concatenate([2 * first, 2 * last + 1])
    vertex, far = network.edges.take(edge), network.edges.take(edge ^ 1)
    outward = plane.unit(network.points.take(far, axis=0) - network.points.take(vertex, axis=0))
    a, b, cosine = meetings(vertex, outward)
    return Junctions(
        span=np.concatenate(_first_and_last(survey.leg_starts, own)),
        vertex=vertex,
        outward=outward,
        leaves=np.repeat([1, -1], len(first)),
        degree=np.bincount(vertex).take(vertex),
        pairs=(a, b),
        cosine=cosine,
    )


def _first_and_last(leg_starts: Array, chosen: Array) -> tuple[Array, Array]:
    return np.flatnonzero(leg_starts)[chosen], np.flatnonzero(run_ends(leg_starts))[chosen]


def braided(junctions: Junctions, survey: Survey) -> Array:
    """Mask of the spans on short legs between shallow crossings, as GPS tracks of a road make."""
    # With their angles doubled, ends along one axis add up and ends at right angles cancel.
    (x, y), vertex = junctions.outward.T, junctions.vertex
    total = sum_by(vertex, x * x - y * y, 0) ** 2 + sum_by(vertex, 2 * x * y, 0) ** 2
    shallow = (junctions.degree >= _CROSSING) & (
        total.take(vertex) > (_SHALLOW * junctions.degree) ** 2
    )
    first, last = junctions.span.reshape(2, -1)
    strand = survey.stations.take(last + 1) - survey.stations.take(first) < _STRAND * survey.scale
    strand &= np.logical_and(*shallow.reshape(2, -1))
    panel = survey.panel.take(first)
    strand &= (sum_by(panel, strand, 0) > _BRAID * np.bincount(panel)).take(panel)
    marks = np.zeros(len(survey.middles) + 1, np.int8)
    marks[first[strand]] += 1
    marks[last[strand] + 1] -= 1
    return np.cumsum(marks[:-1]) > 0
