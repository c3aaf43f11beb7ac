"""``transfer``: carrying values from one network to another, along their matches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, sum_by
from ..changes.classes import Classes
from ..errors import FlatNormError, Progress, silent
from ..geometry.features import Features
from ..geometry.lines import as_lines, line_count
from ..geometry.segments import Segments, as_segments
from .intervals import Cover, sizes_of, without
from .partnering import Partnering, find_partners
from .rules import Rule, Shares
from .values import column_of

#: The target stays where it is, as a reference does.
TARGET, SOURCE = 0, 1
#: Shares are sums of stations, so one that is exactly the least may fall short by rounding.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Transferred:
    """The result of ``transfer``. Arrays have a row for each line of the target."""

    values: dict[str, Array]  #: floats with NaN for a mean, total or flow; else objects with None
    matched: Array  #: the share of the line that has a partner
    unused: Features  #: what reached nothing of each source line: ``source_id``, ``unused``
    suggested_scale: float | None = None  #: as in ``match``


def transfer(
    target: Any,
    source: Any,
    fields: Mapping[str, Any],
    rule: int = Rule.LONGEST,
    scale: float = 25,
    *,
    align: bool = True,
    min_share: float = 0.5,
    progress: Progress = silent,
    target_class: Sequence[Any] | None = None,
    source_class: Sequence[Any] | None = None,
) -> Transferred:
    """Give each line of the target the values of the source's lines that it matches.

    ``fields`` holds a value for each source line under each name; None and NaN are no value.
    A target with less than ``min_share`` of its length matched gets none. The rest is as in
    ``match``.
    """
    if rule not in list(Rule):
        raise FlatNormError(f"The rule must be 0 to {len(Rule) - 1}, not {rule!r}.")
    layers = as_segments(target, "target"), as_segments(source, "source")
    classes = Classes.of(target_class, source_class)
    partnering = find_partners(*layers, scale, align, progress=progress, classes=classes)
    passage = Passage(partnering, min_share)
    count = line_count(target, layers[TARGET])

    def by_line(values: Array, missing: Any) -> Array:
        result = np.full(count, missing, values.dtype)
        result[passage.target_ids] = values
        return result

    carried = {name: passage.carry(values, Rule(rule), name) for name, values in fields.items()}
    missing = np.nan if Rule(rule).needs_numbers else None
    values = {name: by_line(column, missing) for name, column in carried.items()}
    lineless = np.setdiff1d(np.arange(line_count(source, layers[SOURCE])), passage.source_ids)
    whole = {"source_id": lineless, "unused": np.ones(len(lineless))}
    unused = Features.join([passage.unused, Features(np.full(len(lineless), None), whole)])
    return Transferred(values, by_line(passage.matched, 0), unused, partnering.suggested_scale)


class Passage:
    """The way from a source's features to a target's, for any number of fields."""

    def __init__(self, partnering: Partnering, min_share: float) -> None:
        if not 0 <= min_share <= 1:
            raise FlatNormError(f"The least matched share must be from 0 to 1, not {min_share:g}.")
        matches, (targets, sources) = partnering.matches, partnering.rulers
        self.target_ids, self.source_ids = targets.ids, sources.ids
        covered = Cover(matches.stations[:, TARGET]).within(targets.limits)
        self.matched = np.minimum(covered / sizes_of(targets.limits), 1).round(9)
        #: Whether each target takes values.
        self.served = (self.matched >= min_share - _ROUNDING) & (self.matched > 0)
        matches = matches.take(self.served[matches.features[:, TARGET]])

        used = Cover(matches.stations[:, SOURCE])
        is_used = np.bincount(matches.features[:, SOURCE], minlength=len(sources)) > 0
        rest = without(sources.limits, used.intervals)
        owner = sources.feature_at(rest.mean(axis=1))
        # A scrap of a line that is otherwise used is a junction drawn two ways: its share goes on.
        scrap = (sizes_of(rest) < partnering.grain) & is_used[owner]
        scrap &= partnering.alone[SOURCE].within(rest) < partnering.grain / 10
        rest, owner = rest[~scrap], owner[~scrap]
        unused_length = sum_by(owner, sizes_of(rest), len(sources))
        wholes = used.within(sources.limits) + unused_length
        self._shares = Shares(matches.features, matches.stations, len(targets), wholes)

        left, row = np.unique(owner, return_inverse=True)
        cut = sources.cut(rest)
        self.unused = Features(
            as_lines(Segments(cut.xy, row[cut.ids]), len(left)),
            {"source_id": sources.ids[left], "unused": unused_length[left] / wholes[left]},
        )

    def carry(self, values: Any, rule: Rule, name: str) -> Array:
        """A value for each of ``target_ids``, from the source's values by id."""
        return self._shares.combine(column_of(values, self.source_ids, name), rule, name)
