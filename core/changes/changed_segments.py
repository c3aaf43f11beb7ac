"""The changes in an account, as straight segments that can be cropped to a tile and added up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Any

import numpy as np

from ..arrays import Array, run_ends, run_starts, sum_by
from ..geometry import plane
from ..geometry.clipping import box_shares
from ..geometry.segments import REFERENCE
from .account import Account
from .optimizer import Tracks, best_options
from .pairing import ALONE, DOUBLED, MATCHED
from .stretches import Stretches


class Kind(IntEnum):
    """The first two have the index of the layer that holds them."""

    MISSING = 0
    EXTRA = 1
    MOVED = 2
    DOUBLED = 3


KINDS = np.array([kind.name.lower() for kind in Kind])
_SAME = -1

#: In grains: the evidence that starts or ends a moved stretch, so that noise does not dash it.
_SWITCH = 0.1
#: A moved stretch is at least this many times as long as its gap is wide.
_SLENDER = 2


@dataclass(frozen=True)
class ChangedSegments:
    """A row for each segment, then a row for each pair of a segment and its input line."""

    xy: Array
    starts: Array  #: whether the segment does not continue the one before it
    kind: Array
    layer: Array
    length: Array  #: on the ground, which ``xy`` need not be
    offset: Array  #: the gap to the partner, or NaN
    exposure: Array  #: 0 right beside a line of the other layer, to 1 well clear of any
    source_segment: Array
    source_id: Array

    def lengths(self) -> list[float]:
        """The length of each of ``KINDS``."""
        return sum_by(self.kind, self.length, len(KINDS)).tolist()

    def take(self, kept: Array) -> ChangedSegments:
        own = {field.name: getattr(self, field.name)[kept] for field in fields(self)[:-2]}
        own["starts"] = own["starts"] | ~np.roll(kept, 1)[kept]
        rows = kept[self.source_segment]
        segment = (np.cumsum(kept) - 1)[self.source_segment[rows]]
        return ChangedSegments(**own, source_segment=segment, source_id=self.source_id[rows])

    def crop(self, box: Any) -> ChangedSegments:
        enter, leave = box_shares(self.xy, box)
        xy = plane.along(self.xy[:, None], np.stack([enter, leave], axis=1))
        starts, length = self.starts | (enter > 0), self.length * (leave - enter)
        return replace(self, xy=xy, starts=starts, length=length).take(leave > enter)

    @staticmethod
    def join(parts: Sequence[ChangedSegments]) -> ChangedSegments:
        before = np.cumsum([0, *(len(part.kind) for part in parts)])
        parts = [replace(p, source_segment=p.source_segment + n) for p, n in zip(parts, before)]
        columns = (
            [getattr(part, field.name) for part in parts] for field in fields(ChangedSegments)
        )
        return ChangedSegments(*map(np.concatenate, columns))


def find_changes(account: Account, moved_over: float) -> ChangedSegments:
    spans, atoms, partners = account.spans, account.atoms, account.partners
    kinds = np.select(
        [partners.status == ALONE, partners.status == DOUBLED, _moved(account, moved_over)],
        [spans.layer, Kind.DOUBLED, Kind.MOVED],
        _SAME,
    )
    atom = np.flatnonzero(kinds[atoms.span] != _SAME)
    span, length = atoms.span[atom], np.diff(atoms.stations)[atom]
    starts = run_starts(spans.stroke[span], kinds[span], atom - np.arange(len(atom)))
    # Only the input's own vertices, and crossings, stay.
    opens = starts | run_starts(atoms.noded[atom])
    first, last = np.flatnonzero(opens), np.flatnonzero(run_ends(opens))
    total = sum_by(np.cumsum(opens) - 1, length, len(first))

    def mean(values: Array) -> Array:
        weighted = sum_by(np.cumsum(opens) - 1, length * values[span], len(first))
        return weighted / np.maximum(total, 1e-300)

    return ChangedSegments(
        atoms.xy(atom[first], atom[last]),
        starts[first],
        kinds[span[first]].astype(np.int8),
        spans.layer[span[first]].astype(np.int8),
        total,
        mean(np.where(partners.status == ALONE, np.nan, partners.gap)),
        mean(np.minimum(account.clearance / (2 * account.sizes.grain), 1)),
        *atoms.sources(atom[first]),
    )


def _moved(account: Account, moved_over: float) -> Array:
    """The reference's matched spans that lie far from their partners.

    A carriageway is not moved for lying beside the centre line that stands for it and another.
    """
    spans, partners = account.spans, account.partners
    hosts = np.append(partners.status == DOUBLED, False)
    hosts[partners.span[partners.status == DOUBLED]] = True
    hosts[-1] = False
    matched = (partners.status == MATCHED) & (spans.layer == REFERENCE)
    gap = np.where(
        matched & (partners.span >= 0) & ~hosts[:-1] & ~hosts[partners.span], partners.gap, 0
    )
    evidence = np.clip((gap - moved_over) / np.maximum(gap / 2, moved_over / 2 + 1e-12), -1, 1)
    heads, span = run_starts(spans.stroke, matched), np.arange(len(spans))
    costs = (_SWITCH * account.sizes.grain * ~tips for tips in (heads, run_ends(heads)))
    far = best_options(Tracks(span, np.where(heads, -1, span - 1), *costs), evidence * spans.length)
    stretches = Stretches.of(spans, matched & (np.bincount(far, minlength=len(span)) > 0))
    width = stretches.total(spans.length[stretches.span] * gap[stretches.span]) / stretches.length
    whole = (stretches.end_degrees(spans) == 1).all(axis=1)
    long = whole | (stretches.length > np.maximum(_SLENDER * width, account.sizes.grain / 2))
    moved = np.zeros(len(spans), bool)
    moved[stretches.spans_of(long & (width > moved_over * (1 + 1e-6)))] = True
    return moved
