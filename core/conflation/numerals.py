"""Numbers that a field holds as text, read by what the whole column shows of its spelling."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import FlatNormError
from .values import a_few

#: East Asian keyboards type digits and marks in full width.
_NARROW = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_UNIT = re.compile(r"(.*\d)\s*(mph|km/?h|kph|knots|[kcm]?m|ft|mi|t|k?v|%)", re.IGNORECASE)
#: By decimal mark. Thousands are grouped by threes, or by twos and a three as in India.
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}(?P<gap>[{other} '’])(\d{{2,3}}(?P=gap))*\d{{3}})"
        rf"(\{mark}\d*)?(e[-+]?\d+)?",
        re.IGNORECASE | re.ASCII,
    )
    for mark, other in ((".", ","), (",", "."))
}


@dataclass(frozen=True)
class Numerals:
    numbers: dict[str, float]  #: for each text that is one
    others: list[str]  #: the texts that are not, blanks aside, each as often as it occurs
    unit: str


def read_numerals(texts: Iterable[str], name: str, decimal_mark: str | None = None) -> Numerals:
    """A number may have the unit that most of them have: 30 mph is not 30 beside plain km/h."""
    if decimal_mark not in (None, *_SPELLINGS):
        raise FlatNormError(f"The decimal mark must be a point or a comma, not {decimal_mark!r}.")
    counts = Counter(text for text in texts if text.strip())
    read = {text: _readings(text, decimal_mark) for text in counts}
    units: Counter[str] = Counter({"": 0})
    for text, (readings, unit) in read.items():
        units[unit] += counts[text] * bool(readings)
    usual = units.most_common(1)[0][0]
    found = {
        text: readings for text, (readings, unit) in read.items() if readings and unit == usual
    }

    shown = {mark for readings in found.values() if len(readings) == 1 for mark in readings}
    doubtful = [text for text, readings in found.items() if len(set(readings.values())) > 1]
    if doubtful and len(shown) != 1:
        small, large = sorted(found[doubtful[0]].values(), key=abs)
        raise FlatNormError(
            f"The field “{name}” holds {a_few(doubtful)}, and nothing in it shows whether the "
            f"first is {large:.15g} or {small:.15g}. Say which the decimal mark is (DECIMAL_MARK)."
        )
    mark = min(shown, default=".")
    numbers = {text: own.get(mark, next(iter(own.values()))) for text, own in found.items()}
    return Numerals(numbers, [text for text in counts.elements() if text not in found], usual)


def _readings(text: str, decimal_mark: Any) -> tuple[dict[str, float], str]:
    """What the text says under each decimal mark that it can be read with, and its unit."""
    text, unit = " ".join(text.split()).replace("−", "-").translate(_NARROW), ""
    if with_unit := _UNIT.fullmatch(text):
        text, unit = with_unit[1], with_unit[2].lower()
    readings = {}
    for mark in decimal_mark or _SPELLINGS:
        if spelled := _SPELLINGS[mark].fullmatch(text):
            readings[mark] = float(text.replace(spelled["gap"] or " ", "").replace(mark, "."))
    return {mark: number for mark, number in readings.items() if math.isfinite(number)}, unit
