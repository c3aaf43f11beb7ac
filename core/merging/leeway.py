"""The lengths by which a merge judges. They follow from how well the layers agree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..conflation.matches import Matches
from ..conflation.partnering import Partnering

#: Two drawings of one line are nearly everywhere within so many times these quantiles of the gap.
#: The second holds where many lines are copies, as after an earlier merge.
_QUANTILES, _GAPS = np.array([0.5, 0.9]), np.array([4, 1.6])
#: In grains: the least and the most that is put down to noise.
_CALMEST, _NOISIEST = 0.08, 0.4
#: A match with less of its ground to itself is a carriageway's, whose gap is no noise.
_SOLE = 0.75


@dataclass(frozen=True)
class Leeway:
    noise: float  #: a line this near to another lies on it
    grain: float  #: the radius of a large junction
    reach: float  #: the widest gap between partners
    alike: bool = False  #: whether the layers seldom draw one thing in two ways
    drawn_apart: float = 0  #: the length of the other layer that lies off its partners

    @staticmethod
    def of(partnering: Partnering) -> Leeway:
        plain, grain = partnering.matches.take(is_plain(partnering.matches)), partnering.grain
        order = np.argsort(plain.gap)
        length = np.cumsum(plain.lengths[order, 0])
        gaps = np.interp(_QUANTILES * length[-1], length, plain.gap[order]) if len(plain) else 0
        noise = float(np.clip(np.max(_GAPS * gaps), _CALMEST * grain, _NOISIEST * grain))
        return Leeway(noise, grain, 2 * partnering.scale)

    @property
    def rough(self) -> bool:
        """Whether the layers disagree by more than can be put down to noise."""
        return self.noise >= _NOISIEST * self.grain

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


def is_plain(matches: Matches) -> Array:
    """Mask of the matches between two lines that have each other to themselves."""
    return matches.main & (matches.sole() > _SOLE * matches.single)
