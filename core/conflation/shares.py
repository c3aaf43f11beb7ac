"""Applying the rules: from the values along some matches, one value for each target."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Array, expand, group_argmax, sum_by
from .carried import Carried
from .intervals import SEAM, Cover, own_lengths, sizes_of
from .partnering import Partnering
from .rules import Rule
from .values import as_words

#: The target stays where it is, as a reference does.
TARGET, SOURCE = 0, 1
#: The least share of a target over which a flow is averaged.
_ENOUGH = 0.1
#: In grains: the shares of lines that follow each other may overlap this much, and divide no flow.
_SLACK = 0.1


class Shares:
    """The matches along which values pass from sources to targets, which may be parts of lines."""

    def __init__(self, partnering: Partnering, limits: Array, rows: Array, served: Array) -> None:
        """Each target has its stations in ``limits``, and takes values if it is ``served``.

        ``rows`` holds each source's row in a ``Carried``.
        """
        matches, self._slack = partnering.matches, _SLACK * partnering.grain
        low, high = matches.stations[:, TARGET].T
        first = np.searchsorted(limits[:, 1], np.minimum(low + SEAM, (low + high) / 2))
        last = np.searchsorted(limits[:, 0], high - SEAM) - 1
        match, rank = expand(np.maximum(last - first, 0) + 1)
        target, self._count = first[match] + rank, len(limits)
        self.match, self.target = match[served[target]], target[served[target]]
        self.source, self.same_way = (
            matches.features[self.match, SOURCE],
            matches.same_way[self.match],
        )
        self._main, self._row = matches.main[self.match], rows[self.source]

        ours, theirs = matches.stations[self.match].swapaxes(0, 1)
        self.on_target = np.clip(ours, limits[self.target, :1], limits[self.target, 1:])
        # What is cut off either end of the target's stretch comes off the source's, in proportion.
        cut = (self.on_target - ours) * (sizes_of(theirs) / np.maximum(sizes_of(ours), SEAM))[
            :, None
        ]
        self.on_source = theirs + np.where(self.same_way[:, None], cut, -cut[:, ::-1])

    def combine(self, field: Carried, wholes: Array) -> Array:
        """Each target's value: floats with NaN, or objects with None.

        ``wholes`` is the length over which each source's total is spread.
        """
        values = self._along(field)
        if field.rule.needs_numbers:
            return self._add_up(values, field.rule, wholes)
        if field.rule != Rule.DISTINCT:
            return field.distinct[self._chosen(values, field)]
        result, none = np.full(self._count, None, object), len(field.distinct) - 1
        pairs = np.unique((self.target * (none + 1) + values)[values < none])
        for row, code in zip(*np.divmod(pairs, none + 1)):
            before = "" if result[row] is None else f"{result[row]}; "
            result[row] = before + as_words(field.distinct[code])
        return result

    def levels(self, field: Carried, wholes: Array) -> Array:
        """For targets along which no match ends: a number that differs where the value does.

        A total is compared by the metre.
        """
        if field.rule == Rule.DISTINCT:
            return np.unique(self.combine(field, wholes).astype(str), return_inverse=True)[1]
        values = self._along(field)
        if not field.rule.needs_numbers:
            return self._chosen(values, field)
        known = ~np.isnan(values)
        ways = np.rint(self._abreast(self.on_source, self._drawn))
        depth = sum_by(self.target, known, self._count)
        divisor = {
            Rule.MEAN: depth[self.target],
            Rule.FLOW: ways,
            Rule.TOTAL: ways * wholes[self.source],
        }[field.rule]
        level = sum_by(self.target[known], values[known] / divisor[known], self._count)
        return np.where(depth > 0, level.astype(np.float32), np.inf)

    def leaders(self) -> Array:
        """The longest share of the longest main partner, for each target that has one."""
        pairs, pair = np.unique(
            self.target * (self.source.max(initial=0) + 1) + self.source, return_inverse=True
        )
        weight = self._weights(np.ones(len(pair), bool))
        longest = group_argmax(pair, weight)
        return longest[
            group_argmax(self.target[longest], sum_by(pair, weight, len(pairs)).round(3))
        ]

    def _along(self, field: Carried) -> Array:
        """The value that each share brings, as seen from its target."""
        values = field.values[self._row, (~self.same_way).astype(np.intp)]
        if field.oneway:
            # Two carriageways that are one-way against each other make a two-way road.
            way = np.array([field.oneway.way(value) for value in field.distinct])[values]
            met = np.minimum(
                *(Cover(self.on_target[way == k]).within(self.on_target) for k in (1, -1))
            )
            both = field.distinct.tolist().index(field.oneway.both)
            values = np.where((way != 0) & (met > sizes_of(self.on_target) / 2), both, values)
        return values

    def _weights(self, known: Array) -> Array:
        """A second line counts where no main partner has a value. Of equals, the same way wins."""
        led = Cover(self.on_target[self._main & known]).within(self.on_target)
        return sizes_of(self.on_target) - led * ~self._main + 4 * SEAM * (self.same_way & known)

    def _chosen(self, values: Array, field: Carried) -> Array:
        """Each target's place in ``distinct``. No value has the last, so it loses a tie."""
        none = len(field.distinct) - 1
        pairs, pair = np.unique(self.target * (none + 1) + values, return_inverse=True)
        target, code = np.divmod(pairs, none + 1)
        if field.rule == Rule.LONGEST:
            merit = sum_by(pair, self._weights(values < none), len(pairs)).round(3)
        else:
            merit = -code if field.rule == Rule.LEAST else np.where(code < none, code, -1)
        result, best = np.full(self._count, none), group_argmax(target, merit)
        result[target[best]] = code[best]
        return result

    @cached_property
    def _drawn(self) -> Array:
        """The source's length in each share. Targets that run side by side divide it."""
        return own_lengths(self.on_source)

    def _add_up(self, values: Array, rule: Rule, wholes: Array) -> Array:
        known = ~np.isnan(values)
        target, length = self.target[known], sizes_of(self.on_target)[known]
        if rule == Rule.TOTAL:
            weight = (self._drawn / wholes[self.source])[known]
            divisor = np.ones(self._count)
        elif rule == Rule.MEAN:
            weight, divisor = length, sum_by(target, length, self._count)
        else:
            own = own_lengths(self.on_target)
            weight = (
                own
                * self._abreast(self.on_target, own)
                / self._abreast(self.on_source, self._drawn)
            )[known]
            counted, divisor = self._counted(known)
            weight = weight * counted
        divisor[np.bincount(target, minlength=self._count) == 0] = np.nan
        return sum_by(target, weight * values[known], self._count) / divisor

    def _abreast(self, stations: Array, own: Array) -> Array:
        """How many shares lie on the ground of each, given the length that falls to it."""
        length = np.maximum(sizes_of(stations), 1e-9)
        count = length / np.maximum(own, 1e-9)
        whole = np.maximum(np.rint(count), 1)
        return np.where(np.abs(length / whole - own) < self._slack, whole, count)

    def _counted(self, known: Array) -> tuple[Array, Array]:
        """The part of each share with a value that enters a flow, and each target's length.

        Beside a line with no value the sum is too low, so a target leaves that ground out, unless
        it has hardly any other.
        """
        target, stations = self.target[known], self.on_target[known]
        unknown = Cover(self.on_target[~known])
        clear = 1 - unknown.within(stations) / np.maximum(sizes_of(stations), 1e-9)
        whole = sum_by(target, own_lengths(stations), self._count)
        rest = sum_by(self.target, own_lengths(self.on_target), self._count)
        rest -= sum_by(self.target[~known], own_lengths(self.on_target[~known]), self._count)
        enough = rest > _ENOUGH * whole
        return np.where(enough[target], clear, 1), np.where(enough, rest, whole)
