"""The rules by which the values of several partners become one."""

from __future__ import annotations

from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, group_argmax, sum_by
from ..errors import FlatNormError
from .intervals import Cover, own_lengths, sizes_of
from .values import as_words, is_number

#: The least share of a target over which a flow is averaged.
_ENOUGH = 0.1


class Rule(IntEnum):
    LONGEST = 0  #: the value that runs longest beside the target
    MEAN = 1  #: weighted by length
    TOTAL = 2  #: shared out by length, as crashes are
    FLOW = 3  #: added across parallel lines and averaged along them, as traffic is
    LEAST = 4
    GREATEST = 5
    DISTINCT = 6  #: all of them, as text

    @property
    def needs_numbers(self) -> bool:
        return self in (Rule.MEAN, Rule.TOTAL, Rule.FLOW)

    @property
    def needs_order(self) -> bool:
        return self in (Rule.LEAST, Rule.GREATEST)


class Shares:
    """The matches along which values pass from sources to targets."""

    def __init__(self, features: Array, stations: Array, targets: int, wholes: Array) -> None:
        """``wholes`` is the length over which each source's total is spread."""
        self._target, self._source = features.T
        self._on_target, self._on_source = stations[:, 0], stations[:, 1]
        self._count, self._wholes = targets, wholes

    def combine(self, values: Array, rule: Rule, name: str) -> Array:
        """Each target's value from the sources': floats with NaN, or objects with None."""
        if rule.needs_numbers:
            return self._add_up(_numbers(values, rule, name)[self._source], rule)
        distinct, code = _ranked(values, rule, name)
        # No value has the last code, so it loses a tie.
        pairs, pair = np.unique(
            self._target * len(distinct) + code[self._source], return_inverse=True
        )
        target, code = np.divmod(pairs, len(distinct))
        result, known = np.full(self._count, None, object), code < len(distinct) - 1
        if rule == Rule.DISTINCT:
            for row, value in zip(target[known].tolist(), distinct[code[known]]):
                result[row] = ("" if result[row] is None else f"{result[row]}; ") + as_words(value)
            return result
        merit = {
            Rule.LONGEST: sum_by(pair, sizes_of(self._on_target), len(pairs)).round(3),
            Rule.LEAST: -code,
            Rule.GREATEST: np.where(known, code, -1),
        }[rule]
        best = group_argmax(target, merit)
        result[target[best]] = distinct[code[best]]
        return result

    @cached_property
    def _drawn(self) -> Array:
        """The source's length in each match. Targets that run side by side share it."""
        return own_lengths(self._on_source)

    def _add_up(self, values: Array, rule: Rule) -> Array:
        known = ~np.isnan(values)
        target, length = self._target[known], sizes_of(self._on_target)[known]
        if rule == Rule.TOTAL:
            weight = (self._drawn / self._wholes[self._source])[known]
            divisor = np.ones(self._count)
        elif rule == Rule.MEAN:
            weight, divisor = length, sum_by(target, length, self._count)
        else:
            weight = length * (self._drawn / np.maximum(sizes_of(self._on_source), 1e-9))[known]
            counted, divisor = self._counted(known)
            weight = weight * counted
        divisor[np.bincount(target, minlength=self._count) == 0] = np.nan
        return sum_by(target, weight * values[known], self._count) / divisor

    def _counted(self, known: Array) -> tuple[Array, Array]:
        """The share of each match with a value that enters a flow, and each target's length.

        Beside a line with no value the sum is too low, so a target leaves that ground out, unless
        it has hardly any other.
        """
        target, stations = self._target[known], self._on_target[known]
        unknown = Cover(self._on_target[~known])
        clear = 1 - unknown.within(stations) / np.maximum(sizes_of(stations), 1e-9)
        whole = sum_by(target, own_lengths(stations), self._count)
        rest = sum_by(self._target, own_lengths(self._on_target), self._count)
        rest -= sum_by(self._target[~known], own_lengths(self._on_target[~known]), self._count)
        enough = rest > _ENOUGH * whole
        return np.where(enough[target], clear, 1), np.where(enough, rest, whole)


def _numbers(values: Array, rule: Rule, name: str) -> Array:
    for value in values:
        if value is not None and not is_number(value):
            raise _misfit(rule, name, value)
    return values.astype(float)


def _ranked(values: Array, rule: Rule, name: str) -> tuple[Array, Array]:
    """The distinct values in order, then None; and each value's place among them."""
    try:
        found: Any = set(values.tolist()) - {None}
        ordered = sorted(found, key=None if rule.needs_order else _any_order)
    except TypeError:
        raise FlatNormError(f"The values of the field “{name}” cannot be compared.") from None
    # By the alphabet, a speed limit of "100" would be less than one of "30".
    if rule.needs_order and ordered and isinstance(ordered[0], str):
        raise _misfit(rule, name, ordered[0])
    distinct = np.full(len(ordered) + 1, None, object)
    for index, value in enumerate(ordered):
        distinct[index] = value
    place = {value: index for index, value in enumerate(distinct)}
    return distinct, np.array([place[value] for value in values], np.intp)


def _misfit(rule: Rule, name: str, value: Any) -> FlatNormError:
    needs = f"The rule “{rule.name.lower()}” needs numbers{' or dates' * rule.needs_order}"
    return FlatNormError(f"{needs}, and the field “{name}” holds {value!r}.")


def _any_order(value: Any) -> tuple[bool, Any]:
    return (False, value) if is_number(value) else (True, str(value))
