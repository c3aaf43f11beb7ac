"""Trying ever freer fits, and keeping the simplest that none clearly beats."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, sum_by
from ..errors import Progress, stage
from ..geometry import plane
from .field import Field
from .fitting import Fitter, GapReadings, fit_shift
from .gauge import Gauge, trusted
from .probes import Probes
from .voting import likely_shifts, local_shifts, neighbourhoods

#: Enough probes to judge a share to within a point or two.
JURY = 3000
#: A probe this near a line lies on it, as far as two surveys can; this near, it is a copy.
ON_LINE, COPIED = 4.0, 0.05
#: Lines agree if this share of their probes do. One street direction alone gives half.
SETTLED = 0.7
#: A share of the probes that is too small to search on for.
FEW = 0.03
#: Less line than this that has moved, where the rest agrees, is an edit and not an offset.
LARGEST_EDIT = 5000.0

#: How far the field may stray from the best single shift, in each attempt.
_LOCAL_REACH, _ATTEMPTS = 100.0, 3
#: A freer fit always looks a little better. It must lay this much more on lines, or be so many
#: times closer to them.
_CLEAR_GAIN, _MUCH_CLOSER = 0.08, 2.0
#: A fit settles the matter if it gains this share of all probes, or this share of those left over.
_DECISIVE, _MOST_OF_THE_REST = 0.2, 0.6
#: A single shift that lays this share on lines is a start from which the nearest line is right.
_NEAR_ENOUGH = 0.5
#: A move is about 1.5 times the gap that it closes, since a gap shows only its part across a line.
_STRAIN = 2.0
#: Moves and gaps are judged at this quantile, below the edits, give or take so many metres.
_USUAL, _SURVEY_NOISE = 0.7, 0.25
#: So many of the shifts with the most votes are tried.
_SHORTLIST = 4
#: The tolerance of each round of fitting: from the precision of a vote to that of a survey.
_TOLERANCES = (8.0, 4.0, 1.5, 0.5)


class Fit:
    """A field, and how well it lays the probes on the reference."""

    def __init__(self, gauge: Gauge, field: Field) -> None:
        self.field, self.displacement = field, field.at(gauge.probes.points)
        self.gaps, self.misfits = gauge.read(self.displacement)
        self.on_line = self.misfits < ON_LINE
        self.share = float(self.on_line.mean())
        self.misfit = median_size(self.misfits[np.isfinite(self.misfits)])


def best_fit(gauge: Gauge, max_shift: float, length: float, progress: Progress) -> Fit:
    """The simplest fit that no freer one clearly beats: one shift, a field, a field after votes."""
    probes, fitter = gauge.probes, Fitter(gauge.probes.points, max_shift)
    gauge = replace(gauge, start=_best_shift(gauge.thinned(JURY), max_shift))
    best = single = Fit(gauge, Field(gauge.start, (), max_shift))
    if best.share > _NEAR_ENOUGH:
        fit = _refine(gauge, fitter, best.displacement, best.gaps, stage(progress, 0, 0.3))
        closer = fit.misfit * _MUCH_CLOSER + COPIED < best.misfit
        if closer or not fit.field.levels or fit.share > best.share + _CLEAR_GAIN:
            best = fit
    for attempt in range(_ATTEMPTS):
        step = stage(stage(progress, 0.3, 1), attempt / _ATTEMPTS, (attempt + 1) / _ATTEMPTS)
        settled = _settled(probes, best.on_line)
        if np.mean(~settled & ~best.on_line) < FEW:
            break
        moved, reach = probes.moved(best.displacement), min(2 * max_shift, _LOCAL_REACH)
        voted = best.displacement + local_shifts(gauge.reference, moved, settled, reach)
        fit = _refine(gauge, fitter, voted, gauge.read(voted)[0], step)
        needed = FEW / 3 if attempt else _CLEAR_GAIN
        if fit.share < best.share + needed and not _decisive(fit, best, length):
            break
        best = fit
    doubtful = single.share > _NEAR_ENOUGH and not _decisive(best, single, length)
    return single if doubtful and _strains(best, single) else best


def _decisive(fit: Fit, other: Fit, length: float) -> bool:
    """Whether a fit gains very much, or most of what the other left and more than an edit."""
    gain = fit.share - other.share
    most = max((1 - other.share) * _MOST_OF_THE_REST, LARGEST_EDIT / length)
    return gain > min(_DECISIVE, most)


def _strains(fit: Fit, single: Fit) -> bool:
    """Whether a field moves lines much further than they were off: it chases single streets."""
    moves = plane.norm(fit.displacement - single.displacement)[fit.on_line]
    misfits = np.minimum(single.misfits[fit.on_line], _LOCAL_REACH)
    if not len(moves):
        return True
    move, gap = np.quantile([moves, misfits], _USUAL, axis=1)
    return bool(move > _STRAIN * (gap + _SURVEY_NOISE))


def _refine(
    gauge: Gauge, fitter: Fitter, displacement: Array, gaps: GapReadings, progress: Progress
) -> Fit:
    for index, tolerance in enumerate(_TOLERANCES):
        progress(index / len(_TOLERANCES))
        if 0 < index < len(_TOLERANCES) - 1:
            gaps, _ = gauge.read(displacement)
        field, displacement = fitter.validated(trusted(gaps, displacement, tolerance))
    return Fit(gauge, field)


def _best_shift(gauge: Gauge, max_shift: float) -> Array:
    """The shift that lays most probes on lines; of equally good ones, the least."""
    shifts, shares = [], []
    likely = likely_shifts(gauge.reference, gauge.probes, max_shift, _SHORTLIST)
    for shift in [np.zeros(2), *likely]:
        gaps, _ = gauge.read(shift)
        for tolerance in _TOLERANCES:
            shift = fit_shift(trusted(gaps, shift, tolerance))
        shifts.append(shift)
        shares.append(np.mean(gauge.misfits(shift) < ON_LINE))
    good = np.array(shifts)[np.array(shares) >= (1 - FEW / 2) * max(shares)]
    # Under a varying offset the best shift is that of some corner, and a poor place to start.
    if max(shares) < _NEAR_ENOUGH and max_shift <= _LOCAL_REACH:
        return np.zeros(2)
    return good[plane.norm(good).argmin()]


def _settled(probes: Probes, on_line: Array) -> Array:
    keys, cell = neighbourhoods(probes.points)
    return (sum_by(cell, on_line, len(keys)) >= SETTLED * np.bincount(cell))[cell]


def median_size(values: Array) -> float:
    return float(np.median(np.abs(values))) if len(values) else np.nan
