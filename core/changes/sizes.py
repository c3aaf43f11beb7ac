"""The lengths by which the account judges. None is in metres, so any unit gives the same answer."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, sum_by
from .other_layer import OtherLayer
from .strokes import Strokes

#: A large junction's radius is this share of a block, or this many times the layers' usual gap.
_OF_BLOCK, _GAPS = 1 / 4, 5
#: A lane is this share of that radius, and at most this share of a stroke.
_LANE, _SLENDER = 1 / 5, 1 / 80
#: What holds for a whole layer is measured at about this many places.
SAMPLE = 500
#: In grains: the longest span.
_STEP = 0.75
#: However fine the scale, each edge is cut into about this many spans at most.
_SPANS_AN_EDGE = 12
#: And a small network into this many.
_SPANS_AT_LEAST = 20_000


@dataclass(frozen=True)
class Sizes:
    reach: float  #: the widest gap between partners, as in the flat norm
    grain: float  #: the radius of a large junction: the scale, unless the map is drawn more finely
    lane: float  #: lines this close are one road or railway
    step: float  #: the longest span

    @staticmethod
    def of(strokes: Strokes, other: OtherLayer, scale: float) -> Sizes:
        network = strokes.problem.network
        finest = network.stations[-1] / (_SPANS_AN_EDGE * len(network.edges) + _SPANS_AT_LEAST)
        grain = _OF_BLOCK * _usual_length(strokes, strokes.block) or scale
        if grain < scale:
            grain = max(grain, _GAPS * _usual_gap(strokes, other, 2 * scale))
        grain = min(grain, scale)
        lane = min(_LANE * grain, _SLENDER * _usual_length(strokes, strokes.stroke))
        return Sizes(2 * scale, grain, lane, max(_STEP * grain, float(finest)))

    def saving(self, gap: Array) -> Array:
        """The share of two lines' length that the flat norm saves by a patch across this gap."""
        return np.maximum(1 - gap / self.reach, 0)

    def likelihood(self, gap: Array) -> Array:
        """It weighs all that a pair gains and pays, so a wide one yields to a likelier reading."""
        usual = self.saving(gap * self.reach / (2 * self.grain))
        return np.maximum(usual, self.saving(gap) / _GAPS) ** 2

    @property
    def slack(self) -> float:
        """A loose end this short is no change: a shift of a quarter of the scale makes it."""
        return min(self.reach / 8, self.grain / 3) + self.hair

    @property
    def hair(self) -> float:
        """The shortest break in a line that is a change."""
        return self.lane / 5.2


def _usual_length(strokes: Strokes, line: Array) -> float:
    """Of the line that a place lies on, given each leg's line: the mean on the coarser layer."""
    length = np.diff(strokes.stations)
    squares = sum_by(strokes.layer, length * sum_by(line, length, 0)[line], 2)
    return float((squares / np.maximum(sum_by(strokes.layer, length, 2), 1e-300)).max())


def _usual_gap(strokes: Strokes, other: OtherLayer, reach: float) -> float:
    """The median distance to the other layer within reach, from the layer that lies nearer."""
    medians = []
    for layer in (0, 1):
        points = strokes.spread(layer, SAMPLE)
        gap = other.nearest(points, np.full(len(points), layer), reach)[2]
        medians += [np.median(gap[gap <= reach])] if (gap <= reach).any() else []
    return float(min(medians, default=0))
