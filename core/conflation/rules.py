"""The rules by which the values of several partners become one."""

from __future__ import annotations

from enum import IntEnum
from typing import Any

from ..errors import FlatNormError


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


def as_rule(rule: Any) -> Rule:
    """From its number or its name, either of which may be text."""
    for known in Rule:
        if rule == known or str(rule).strip().upper() in (known.name, str(known.value)):
            return known
    names = ", ".join(known.name.lower() for known in Rule)
    raise FlatNormError(f"The rule must be 0 to {len(Rule) - 1} or one of {names}, not {rule!r}.")
