"""The gap that each probe should close, once it is known roughly where it belongs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..geometry import plane
from .fitting import GapReadings
from .probes import LinesPassed, Probes, SpanIndex

#: Lines this far apart may be the carriageways of one road. Nearer than the least, they are one.
_TWINS_FROM, _TWINS_TO = 1.0, 32.0
#: A probe's line is looked for this far from where the probe is thought to belong.
_SEARCH = 16.0
#: The middle of two lines is a guess: the second may be a side road that one layer lacks.
_GUESSWORK = 0.1
#: A line this share of the way from the middle to one of the two lies on that one.
_ASIDE = 0.6


@dataclass(frozen=True)
class Gauge:
    """Measures the gaps between the candidate's probes and the reference."""

    reference: SpanIndex
    probes: Probes
    twins: Array  #: from each probe to the next line of its own layer; 0 if none is near
    start: Array  #: (2,) the shift at which the lines are taken to begin

    @staticmethod
    def of(reference: SpanIndex, candidate: SpanIndex, probes: Probes) -> Gauge:
        own = candidate.crossings(probes, _TWINS_TO)
        return Gauge(reference, probes, _twin_offsets(own, np.zeros(len(probes))), np.zeros(2))

    def thinned(self, count: int) -> Gauge:
        every = slice(None, None, len(self.probes) // count + 1)
        return replace(self, probes=self.probes.take(every), twins=self.twins[every])

    def misfits(self, displacement: Array) -> Array:
        return self.read(displacement)[1]

    def read(self, displacement: Array) -> tuple[GapReadings, Array]:
        """The gaps, and how far each displaced probe is from a place where it could belong.

        Where one layer has two lines and the other one, the one may belong between the two.
        """
        count = len(self.probes)
        lines = self.reference.crossings(self.probes.moved(displacement), _TWINS_TO)
        nearest = lines.nearest()
        normal, gap, found = np.zeros((count, 2)), np.zeros(count), np.zeros(count, bool)
        normal[nearest.probe], gap[nearest.probe] = nearest.normal, nearest.gap
        found[nearest.probe] = np.abs(nearest.gap) < _SEARCH
        to_line = gap + plane.dot(normal, displacement)

        theirs = _twin_offsets(lines, gap)
        unequal = (theirs == 0) != (self.twins == 0)
        half = np.where(unequal, theirs - self.twins, 0) / 2
        # A line that began on one of the two has shown where it belongs.
        began = normal @ self.start
        off_middle = np.abs(to_line + half - began)
        on_one = (off_middle > _ASIDE * np.abs(half)) & (off_middle <= np.abs(half) + _TWINS_FROM)
        target = np.where(unequal & on_one, began, to_line + half)
        weight = found * np.where(unequal, _GUESSWORK, 1)
        misfit = np.where(found, np.minimum(np.abs(gap), np.abs(gap + half)), np.inf)
        return GapReadings(normal, target, weight), misfit


def _twin_offsets(lines: LinesPassed, own: Array) -> Array:
    """From each probe's line, at the gap ``own``, to the next line beside it; 0 if none is near."""
    apart = LinesPassed(lines.probe, lines.normal, lines.gap - own[lines.probe])
    twins = apart.take(
        (np.abs(apart.gap) > _TWINS_FROM) & (np.abs(apart.gap) < _TWINS_TO)
    ).nearest()
    offsets = np.zeros(len(own))
    offsets[twins.probe] = twins.gap
    return offsets


def trusted(gaps: GapReadings, displacement: Array, tolerance: float) -> GapReadings:
    """The gaps, weighted down where the displacement leaves much more than the tolerance.

    The tolerance widens to the noise that is left, so that rough data keeps its say.
    """
    left = np.abs(gaps.left_by(displacement))
    if gaps.weight.any():
        tolerance = max(tolerance, 3 * np.median(left[gaps.weight == gaps.weight.max()]))
    return GapReadings(gaps.normal, gaps.target, gaps.weight / (1 + (left / tolerance) ** 2) ** 2)
