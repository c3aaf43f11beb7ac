"""The lengths by which the account judges, all taken from the scale."""

from __future__ import annotations

from dataclasses import dataclass

from ..meshing.network import Network

#: In metres. A larger scale pairs lines further apart, but makes no junction or sliver larger.
_STREET_SCALE = 25.0
#: However fine the scale, each edge is cut into about this many spans at most.
_SPANS_AN_EDGE = 12
#: And a small network into this many.
_SPANS_AT_LEAST = 20_000


@dataclass(frozen=True)
class Sizes:
    reach: float  #: the widest gap between partners, as in the flat norm
    grain: float  #: the radius of a large junction
    step: float  #: the longest span

    @staticmethod
    def of(network: Network, scale: float) -> Sizes:
        grain = min(scale, _STREET_SCALE)
        finest = network.stations[-1] / (_SPANS_AN_EDGE * len(network.edges) + _SPANS_AT_LEAST)
        return Sizes(2 * scale, grain, max(grain / 2, float(finest)))

    @property
    def lane(self) -> float:
        """Lines this close are one road or railway, and a loose end this short is no change."""
        return self.grain / 5

    @property
    def hair(self) -> float:
        """The shortest break in a line that is a change."""
        return self.grain / 26


def seam_tolerance(scale: float) -> float:
    """How near two stretches must end to be one row: well above what noding moves."""
    return min(scale, _STREET_SCALE) / 2500
