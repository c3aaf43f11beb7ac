"""Finding the offset between two layers, and judging whether it is real."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from ..arrays import Array, sum_by
from ..errors import FlatNormError, Progress, check_positive, silent, stage
from ..geometry import plane
from ..geometry.finder import Finder
from ..geometry.segments import Pair, Segments
from ..geometry.side_by_side import PARALLEL
from .cells import cell_keys, look_up
from .field import Field
from .fitting import is_firm
from .gauge import Gauge
from .probes import Probes, SpanIndex
from .trials import COPIED, FEW, JURY, LARGEST_EDIT, ON_LINE, SETTLED, Fit, best_fit, median_size

#: Probes stand 10 m apart on a small layer, and up to 80 m apart on a large one.
_DENSEST, _SPARSEST, _PROBES, FEWEST_PROBES, _MOST_PROBES = 10.0, 80.0, 12_000, 200, 400_000
#: A rough search has this many times fewer, and is not needed if this share lies so near to
#: lines. An offset of a few metres is enough to give short features their neighbours' partners.
_ROUGH, _ALL_BUT_EDITS, _HARMLESS = 4, 0.85, 1.5
#: In metres: how far the search goes, unless the caller says.
MAX_SHIFT = 100
#: Layers are left as they are unless a move brings them this much closer, on average.
_WORTH_MOVING = 0.15
#: A move that takes lines off their partners must lay this many times as much on new ones.
_TRADE = 2.0
#: The side of the squares in which the layers' lengths are compared.
_DISTRICT = 600.0
#: A district has moved as a whole if under this share of its probes is on lines.
_ADRIFT = 0.1
#: However much chance explains, at least this share of the common ground is left to beat it on.
_LEAST_ROOM = 0.1
#: Related layers lay this share of their common ground on each other, beyond what chance does.
_RELATED = 0.5
#: Shifts that fit no street grid, to see what chance does.
_DECOYS = np.array([(37.0, 23.0), (-29.0, 61.0), (-67.0, -17.0)])
#: In layers that are not moved, a partner is within so many largest shifts, and nothing is over so
#: many times nearer to it.
_PARTNER_REACH, _MUTUAL = 10, 3


class AlignMode(IntEnum):
    SMOOTH = 0
    ONE_SHIFT = 1


@dataclass(frozen=True)
class Alignment:
    """What ``find_alignment`` found. Offsets are medians, from places to their partners."""

    field: Field
    related: bool  #: if not, no offset makes the layers agree, and the field moves nothing
    offset_before: float
    offset_after: float
    origins: Array  #: (n, 2) places on the candidate that have a partner
    shifts: Array  #: (n, 2) how far they move
    firm: bool = False  #: lines in several directions bear it out

    @property
    def moves(self) -> bool:
        return self.field.bends or bool(self.field.shift.any())

    @property
    def shift(self) -> Array:
        """The mean move, east and north."""
        return self.shifts.mean(axis=0) if len(self.shifts) else np.zeros(2)

    @property
    def distance(self) -> float:
        """The median move."""
        return median_size(plane.norm(self.shifts)) if len(self.shifts) else 0.0


def find_alignment(
    reference: Segments,
    candidate: Segments,
    max_shift: float = MAX_SHIFT,
    mode: int = AlignMode.SMOOTH,
    progress: Progress = silent,
    *,
    rough: bool = False,
) -> Alignment:
    """The displacement, of at most ``max_shift``, that lays the candidate on the reference.

    A ``rough`` search is quicker, and good to a metre or two: enough to tell which line is which.
    It does not measure layers that it leaves unmoved.
    """
    check_positive(max_shift, "largest shift")
    if mode not in list(AlignMode):
        raise FlatNormError(f"The alignment mode must be 0 or 1, not {mode!r}.")
    if not len(reference) or not len(candidate):
        return Alignment(_still(), False, np.nan, np.nan, np.empty((0, 2)), np.empty((0, 2)))
    length = candidate.length
    count = np.clip(_PROBES, length / _SPARSEST, length / _DENSEST)
    if rough:
        count = max(count / _ROUGH, length / _SPARSEST)
    probes = Probes.along(candidate, int(np.clip(count, FEWEST_PROBES, _MOST_PROBES)))
    lines = SpanIndex(reference)
    unmoved = partial(_unmoved, (reference, candidate), 0 if rough else _PARTNER_REACH * max_shift)
    progress(0.05)
    near = rough and _agree(lines, probes, length, _HARMLESS, _ALL_BUT_EDITS)
    if near or _agree(lines, probes, length, COPIED, SETTLED):
        return unmoved(True)
    gauge = Gauge.of(lines, SpanIndex(candidate), probes)
    progress(0.15)
    fit = best_fit(gauge, max_shift, length, stage(progress, 0.15, 0.9))
    if _kinship(gauge, fit, length) < _RELATED:
        return unmoved(False)
    if _only_trades(gauge.thinned(JURY), fit.field):
        return unmoved(True)
    field, on_line = fit.field, fit.on_line
    if mode == AlignMode.ONE_SHIFT:
        field = Field(np.median(fit.displacement[on_line], axis=0), (), max_shift)
    field = field.unfolded()
    origins = probes.points[on_line]
    shifts = field.at(origins)
    before = np.abs(fit.gaps.target[on_line])
    left = fit.gaps.target[on_line] - plane.dot(fit.gaps.normal[on_line], shifts)
    if np.abs(left).mean() > before.mean() - _WORTH_MOVING:
        return unmoved(True)
    # Across the lines alone, a grid that slid along half its streets would have had no offset.
    to_partners = shifts + left[:, None] * fit.gaps.normal[on_line]
    offsets = median_size(plane.norm(to_partners)), median_size(left)
    return Alignment(field, True, *offsets, origins, shifts, is_firm(fit.gaps))


def _agree(
    reference: SpanIndex, probes: Probes, length: float, within: float, share: float
) -> bool:
    """Whether this share of the probes is on lines, and no district has moved as a whole."""
    copied = reference.distances(probes, within) < within
    _, district = np.unique(cell_keys(probes.points, _DISTRICT), return_inverse=True)
    adrift = np.mean((sum_by(district, copied, 0) < _ADRIFT * np.bincount(district))[district])
    return bool(copied.mean() > share and adrift < max(FEW, LARGEST_EDIT / length))


def _only_trades(gauge: Gauge, field: Field) -> bool:
    """Whether a move takes about as many probes off lines as it lays on them.

    So it does where centre lines are pulled onto the cycle tracks beside them.
    """
    moves = field.at(gauge.probes.points)
    before, after = (gauge.misfits(move) < ON_LINE for move in (np.zeros_like(moves), moves))
    lost, won = np.mean(before & ~after), np.mean(after & ~before)
    return bool(lost > FEW and won < _TRADE * lost)


def _kinship(gauge: Gauge, fit: Fit, length: float) -> float:
    """The share of the common ground that agrees: 0 as by chance, 1 for all of it.

    Where one layer has more line than the other, only the lesser length can agree.
    """
    reference, count = gauge.reference, len(gauge.probes)
    moved = gauge.probes.points + fit.displacement
    keys, district = np.unique(cell_keys(moved, _DISTRICT), return_inverse=True)
    at = look_up(keys, cell_keys(reference.middles, _DISTRICT))
    theirs = sum_by(at, reference.lengths, len(keys) + 1)[:-1] * count / length
    possible = np.minimum(np.bincount(district), theirs).sum() / count
    jury = gauge.thinned(JURY)
    chance = min(np.mean(jury.misfits(fit.field.shift + decoy) < ON_LINE) for decoy in _DECOYS)
    return float((fit.share - chance) / max(possible - chance, _LEAST_ROOM * possible, 1e-9))


def _unmoved(layers: Pair, reach: float, related: bool) -> Alignment:
    """The offset is that of places which are each other's nearest, as a pavement's are not."""
    gaps, finders = [np.empty(0)], [Finder(layer.xy) for layer in layers if reach]
    for own in range(len(finders)):
        probes, theirs = Probes.along(layers[own], JURY), layers[1 - own].xy
        feet = finders[1 - own].nearest(probes.points, reach)
        back = finders[own].nearest(plane.along(theirs[feet.segment], feet.share), 2 * reach)
        ways = probes.directions[feet.point], plane.unit(plane.vectors(theirs[feet.segment]))
        mutual = feet.distance <= _MUTUAL * back.distance + COPIED
        gaps.append(feet.distance[mutual & (np.abs(plane.dot(*ways)) > PARALLEL)])
    offset = median_size(np.concatenate(gaps))
    return Alignment(_still(), related, offset, offset, np.empty((0, 2)), np.empty((0, 2)))


def _still() -> Field:
    return Field(np.zeros(2))
