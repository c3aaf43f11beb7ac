"""A source's fields made ready to go across: each with its rule, as drawn and turned round."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FlatNormError
from .directions import Oneway, looks_oneway, looks_sided
from .numerals import read_numerals
from .rules import Rule, as_rule
from .values import a_few, are_plain, column_of, is_number


@dataclass(frozen=True)
class Carried:
    """One field. It has a row for each source line, in the order of their ids."""

    rule: Rule
    #: (n, 2) on a target drawn the same way, and the other way: numbers with NaN if the rule needs
    #: them, and otherwise places in ``distinct``
    values: Array
    distinct: Array  #: in order, and then None
    oneway: Oneway | None
    unturned: bool  #: whether it looks as if it depends on direction, and is not turned round
    cautions: list[str]  #: what the user should know of its values


@dataclass(frozen=True)
class Carrying:
    """The options of ``transfer`` that say how each field goes across, checked."""

    rule: Any = Rule.LONGEST
    field_rules: Mapping[str, Any] = field(default_factory=dict)
    oneway: str | None = None
    opposites: Collection[tuple[str, str]] = ()
    decimal_mark: str | None = None

    def __post_init__(self) -> None:
        for rule in (self.rule, *self.field_rules.values()):
            as_rule(rule)
        if any(isinstance(pair, str) or len(pair) != 2 for pair in self.opposites):
            raise FlatNormError("The opposites must be pairs of names, such as (left, right).")
        turned = [name for pair in self.opposites for name in pair] + [self.oneway]
        if twice := [name for name in turned if turned.count(name) > 1]:
            raise FlatNormError(f"The field “{twice[0]}” can be turned round in one way only.")
        if self.oneway and (rule := self.rule_of(self.oneway)) not in (Rule.LONGEST, Rule.DISTINCT):
            raise _misfit(rule, f"“{self.oneway}” holds directions")

    def rule_of(self, name: str) -> Rule:
        """A direction has no mean or sum, so it does not take the common rule."""
        common = Rule.LONGEST if name == self.oneway else self.rule
        return as_rule(self.field_rules.get(name, common))

    def opposite(self, name: str) -> str:
        """The field whose values this one takes on a target that is drawn the other way."""
        pairs = (pair for both in self.opposites for pair in (both, both[::-1]))
        return next((other for own, other in pairs if own == name), name)

    def ready(
        self, fields: Mapping[str, Any], names: Iterable[str], ids: Array
    ) -> dict[str, Carried]:
        """Those of the ``fields`` that are named, each from its values by the lines' ``ids``."""
        named = [*self.field_rules, *(x for pair in self.opposites for x in pair), self.oneway]
        if absent := [name for name in named if name and name not in fields]:
            raise FlatNormError(f"The source has no field “{absent[0]}”.")
        return {name: self._ready(fields, name, ids) for name in names}

    def _ready(self, fields: Mapping[str, Any], name: str, ids: Array) -> Carried:
        rule, other = self.rule_of(name), self.opposite(name)
        columns = {
            each: column_of(fields[each], ids, each) for each in dict.fromkeys((name, other))
        }
        try:
            found = {each: set(own) for each, own in columns.items()}
        except TypeError:
            raise _incomparable(name) from None
        texts = any(issubclass(x, str) for own in found.values() for x in set(map(type, own)))
        directional = looks_sided(name, fields) or looks_oneway(name, found[name])
        cautions: list[str] = []
        if texts and (rule.needs_numbers or rule.needs_order):
            cautions = self._read_numbers(columns, rule)
        values = np.stack([columns[name], columns[other]], axis=1)
        oneway, more = Oneway(columns[name]) if name == self.oneway else None, []
        if oneway:
            values[:, 1], more = [oneway.turned(value) for value in columns[name]], [oneway.both]
            if oneway.unknown:
                cautions.append(
                    f"The field “{name}” (ONEWAY) holds {a_few(oneway.unknown)}: no direction that "
                    "is known. Such values go across as they are."
                )
        if rule.needs_numbers:
            for value in () if are_plain(values.flat) else values.flat:  # No text is left.
                if value is not None and not is_number(value):
                    raise _misfit(rule, f"“{name}” holds {value!r}")
            values, distinct = values.astype(float), np.full(1, None)
        else:
            distinct = _in_order([*values.flat, *more], rule, name)
            place = {value: index for index, value in enumerate(distinct)}
            values = np.fromiter(map(place.__getitem__, values.flat), np.intp).reshape(-1, 2)
        unturned = directional and other == name and not oneway
        return Carried(rule, values, distinct, oneway, unturned, cautions)

    def _read_numbers(self, columns: dict[str, Array], rule: Rule) -> list[str]:
        """Change the texts in place. Two opposites are spelled alike, so they are read as one."""
        name = next(iter(columns))
        given = [value for own in columns.values() for value in own if value is not None]
        read = read_numerals((x for x in given if isinstance(x, str)), name, self.decimal_mark)
        if read.others and not read.numbers and not any(map(is_number, given)):
            raise _misfit(rule, f"“{name}” holds {a_few(read.others)}")
        for own in columns.values():
            own[:] = [read.numbers.get(x) if isinstance(x, str) else x for x in own]
        unit = f" in {read.unit}" if read.unit else ""
        caution = (
            f"In the field “{name}”, {len(read.others):,} value(s) are no number{unit} and count "
            f"as NULL: {a_few(read.others)}."
        )
        return [caution] if read.others else []


def direction_caution(fields: Mapping[str, Carried], against: int) -> list[str]:
    """For when so many targets took values from a line that runs the other way."""
    names = ", ".join(f"“{name}”" for name, own in fields.items() if own.unturned)
    caution = (
        f"{against:,} line(s) run the other way from their partner, so {names} may point the wrong "
        "way on them. Turn such fields round (ONEWAY, OPPOSITES), or take values only from lines "
        "that run the same way (SAME_WAY)."
    )
    return [caution] if names and against else []


def _in_order(values: list[Any], rule: Rule, name: str) -> Array:
    found: Any = set(values) - {None}
    try:
        ordered = sorted(found, key=None if rule.needs_order else _any_order)
    except TypeError:
        raise _incomparable(name) from None
    distinct = np.full(len(ordered) + 1, None, object)
    for index, value in enumerate(ordered):
        distinct[index] = value
    return distinct


def _any_order(value: Any) -> tuple[bool, Any]:
    return (False, value) if is_number(value) else (True, str(value))


def _misfit(rule: Rule, fact: str) -> FlatNormError:
    needs = f"The rule “{rule.name.lower()}” needs numbers{' or dates' * rule.needs_order}"
    return FlatNormError(f"{needs}, and the field {fact}. Give it another rule (FIELD_RULES).")


def _incomparable(name: str) -> FlatNormError:
    return FlatNormError(f"The values of the field “{name}” cannot be compared.")
