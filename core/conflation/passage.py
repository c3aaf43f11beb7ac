"""The way from a source's features to a target's, and what goes along it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Array, run_starts, sum_by
from ..errors import FlatNormError, Progress, silent
from ..geometry.features import Features
from ..geometry.lines import as_lines
from ..geometry.segments import Segments
from .carried import Carried, direction_caution
from .confidence import confidence_of
from .intervals import Cover, sizes_of, without
from .partnering import Partnering
from .shares import SOURCE, TARGET, Shares
from .splitting import parts_of
from .values import has_value

#: Shares are sums of stations, so one that is exactly the least may fall short by rounding.
_ROUNDING = 1e-6


class Passage:
    """Arrays have a row for each line of the target, or if it is split for each part of one."""

    def __init__(
        self,
        partnering: Partnering,
        fields: Mapping[str, Carried],
        ids: Array,
        min_share: float,
        same_way: bool,
        split: bool,
        progress: Progress = silent,
    ) -> None:
        """``ids`` are those of the source lines that the ``fields`` have rows for."""
        if not 0 <= min_share <= 1:
            raise FlatNormError(f"The least matched share must be from 0 to 1, not {min_share:g}.")
        if same_way:
            matches = partnering.matches
            partnering = replace(partnering, matches=matches.take(matches.same_way))
        matches, (targets, sources) = partnering.matches, partnering.rulers
        confidence = confidence_of(partnering)  # First, as it takes much memory for a moment.
        rows, limits = np.searchsorted(ids, sources.ids), targets.limits
        if split and len(matches):
            limits = parts_of(partnering, fields.values(), rows)
        feature = targets.feature_at(limits.mean(axis=1))
        self.target_ids, self.source_ids = targets.ids[feature], sources.ids
        #: (n, 2) in metres along the line
        self.measures = limits - targets.limits[feature, :1]
        covered = Cover(matches.stations[:, TARGET]).within(limits)
        self.matched = np.minimum(covered / sizes_of(limits), 1).round(9)
        linked = Cover(matches.stations[matches.drawn, TARGET]).within(limits) > 0
        served = (self.matched >= min_share - _ROUNDING) & (self.matched > 0) | linked

        progress(0.2)
        shares = Shares(partnering, limits, rows, served)
        progress(0.3)
        self.unused, wholes = _unused(partnering, shares)
        self.values = {}
        for name, field in fields.items():
            progress(0.4)
            self.values[name] = shares.combine(field, wholes)
        # A table's own key says nothing of the line.
        telling = [
            own for name, own in self.values.items() if name != "fid"
        ] or self.values.values()
        #: Whether each row really got a value.
        self.valued = np.any([np.zeros(len(limits), bool), *map(has_value, telling)], axis=0)
        progress(0.6)
        self.partners = _partners(sources.ids, shares, confidence, len(limits))
        against = len(np.unique(feature[shares.target[~shares.same_way]]))
        self.cautions = direction_caution(fields, against)

    def cuts(self) -> dict[int, Array]:
        """For each line that is split, by id: the shares of its length at which it is cut."""
        first = np.flatnonzero(run_starts(self.target_ids))
        last = np.append(first[1:], len(self.target_ids))
        return {
            int(self.target_ids[a]): self.measures[a + 1 : b, 0] / self.measures[b - 1, 1]
            for a, b in zip(first[last - first > 1], last[last - first > 1])
        }


def _partners(ids: Array, shares: Shares, confidence: Array, count: int) -> dict[str, Array]:
    """``source_id``, ``same_way`` and ``confidence`` of the longest main partner, or masked."""
    leaders, found = shares.leaders(), {}
    for name, values in (
        ("source_id", ids[shares.source[leaders]]),
        ("same_way", shares.same_way[leaders]),
        ("confidence", confidence[shares.match[leaders]]),
    ):
        found[name] = np.ma.masked_all(count, values.dtype)
        found[name][shares.target[leaders]] = values
    return found


def _unused(partnering: Partnering, shares: Shares) -> tuple[Features, Array]:
    """What reached nothing of each source, and the length over which its total is spread."""
    sources, used = partnering.rulers[SOURCE], Cover(shares.on_source)
    rest = without(sources.limits, used.intervals)
    owner = sources.feature_at(rest.mean(axis=1))
    # A scrap of a line that is otherwise used is a junction drawn two ways: its share goes on.
    scrap = (sizes_of(rest) < partnering.grain) & np.isin(owner, shares.source)
    scrap &= partnering.alone[SOURCE].within(rest) < partnering.grain / 10
    rest, owner = rest[~scrap], owner[~scrap]
    unused_length = sum_by(owner, sizes_of(rest), len(sources))
    wholes = used.within(sources.limits) + unused_length

    left, row = np.unique(owner, return_inverse=True)
    cut = sources.cut(rest)
    fields = {"source_id": sources.ids[left], "unused": unused_length[left] / wholes[left]}
    return Features(as_lines(Segments(cut.xy, row[cut.ids]), len(left)), fields), wholes
