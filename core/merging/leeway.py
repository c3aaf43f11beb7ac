"""The lengths by which a merge judges. They follow from how well the layers agree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..conflation.partnering import Partnering

#: Two drawings of one line are within this many times the layers' median gap nearly everywhere.
_GAPS = 4
#: In grains: the least and the most that is put down to noise.
_CALMEST, _NOISIEST = 0.08, 0.4
#: A match with less of its ground to itself is a carriageway's, whose gap is no noise.
_SOLE = 0.75


@dataclass(frozen=True)
class Leeway:
    noise: float  #: a line this near to another lies on it
    grain: float  #: the radius of a large junction
    reach: float  #: the widest gap between partners

    @staticmethod
    def of(partnering: Partnering) -> Leeway:
        matches, grain = partnering.matches, partnering.grain
        plain = matches.take(matches.main & (matches.sole > _SOLE * matches.single))
        order = np.argsort(plain.gap)
        length = np.cumsum(plain.lengths[order, 0])
        median = plain.gap[order[np.searchsorted(length, length[-1] / 2)]] if len(plain) else 0
        noise = float(np.clip(_GAPS * median, _CALMEST * grain, _NOISIEST * grain))
        return Leeway(noise, grain, 2 * partnering.scale)

    @property
    def step(self) -> float:
        """Lines are judged at places this far apart."""
        return self.grain / 10

    @property
    def touch(self) -> float:
        """An end this near to a line that its own layer lacks is taken to meet it."""
        return max(self.grain / 5, 1.5 * self.noise)

    @property
    def doubtful(self) -> float:
        """Up to this far from a line, an end may have been meant to meet it."""
        return max(0.4 * self.grain, 2 * self.noise)

    @property
    def long_link(self) -> float:
        return max(0.6 * self.grain, 3 * self.noise)
