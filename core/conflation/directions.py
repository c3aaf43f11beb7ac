"""Values that depend on the way a line is drawn, and what they become when it is reversed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

from .values import as_words, is_number

#: Each vocabulary's words for along the line, against it, and both ways.
_NUMBERS = "1", "-1", "0"
_ONEWAY = (
    ("yes", "-1", "no"),
    ("true", "-1", "false"),
    _NUMBERS,
    ("FT", "TF", "B"),
    ("F", "T", "B"),
    ("forward", "backward", "both"),
)
_BOTH_WAYS = {"no", "false", "0", "b", "both"}
#: These say nothing of a direction, so there is nothing to turn.
_NO_WAY = {"", "n", "none", "closed", "reversible", "alternating"}
#: The first words leave no doubt. The second count only if a layer has a field for each.
_SIDES = (("left", "right"), ("forward", "backward"), ("fwd", "bwd"), ("ab", "ba"))
_SHORT_SIDES = (("ft", "tf"), ("lt", "rt"), ("fw", "bw"), ("l", "r"))


class Oneway:
    """The words of one field that says which way a line may be travelled."""

    def __init__(self, values: Iterable[Any]) -> None:
        counts = Counter(value for value in values if value is not None)
        numeric = not any(isinstance(value, str) for value in counts)
        given: dict[str, Any] = {}  # Each word as it is most often spelled, the commonest first.
        for value, _ in counts.most_common():
            given.setdefault(_word(value), value)
        rank = {word: place for place, word in enumerate(given)}

        def spelled(word: str) -> Any:
            return int(word) if numeric else given.get(word.lower(), word)

        def unusual(words: tuple[str, ...]) -> list[int]:
            return [rank.get(word.lower(), len(rank)) for word in words]

        vocabularies = sorted([_NUMBERS] if numeric else _ONEWAY, key=unusual)
        self._ways: dict[str, tuple[int, Any]] = {}
        for along, against, _ in vocabularies:
            self._ways.setdefault(along.lower(), (1, spelled(against)))
            self._ways.setdefault(against.lower(), (-1, spelled(along)))
        #: The value for a line that is open both ways.
        self.both = spelled(next((x for x in given if x in _BOTH_WAYS), vocabularies[0][2]))
        known = {*self._ways, *_BOTH_WAYS, *_NO_WAY}
        self.unknown = [value for word, value in given.items() if word not in known]

    def way(self, value: Any) -> int:
        """1 along the line, −1 against it, and otherwise 0."""
        return self._ways.get(_word(value), (0,))[0]

    def turned(self, value: Any) -> Any:
        return self._ways.get(_word(value), (0, value))[1]


def _word(value: Any) -> str:
    plain = int(value) if isinstance(value, bool) else value
    return (as_words(float(plain)) if is_number(plain) else str(plain)).strip().lower()


def looks_oneway(name: str, values: Iterable[Any]) -> bool:
    """By its name and a value that has a direction, or by values that can mean nothing else."""
    named = re.search(r"one ?wa?y|direction|\bdir\b|dir$", " ".join(_words(name)))
    found = {_word(x) for x in values if isinstance(x, (str, Real) if named else str)}
    if named:
        return any(word.lower() in found for words in _ONEWAY for word in words[:2])
    return {"ft", "tf"} <= found or not found.isdisjoint({"forward", "backward"})


def opposite_of(name: str, names: Collection[str]) -> str | None:
    """The field among ``names`` that is this one's other side or other direction."""
    given, lower = {other.lower(): other for other in names}, name.lower()
    for sides in (*_SIDES, *_SHORT_SIDES):
        for ours, theirs in (sides, sides[::-1]):
            apart = ours if len(ours) > 3 else f"(?<![a-z]){ours}|{ours}(?![a-z])"
            for found in re.finditer(apart, lower):
                if other := given.get(lower[: found.start()] + theirs + lower[found.end() :]):
                    return other
    return None


def looks_sided(name: str, names: Collection[str]) -> bool:
    """Whether a field is of one side or one direction. A right of way is not."""
    words = _words(name)
    plain = "of" not in words and any(word in sides for word in words for sides in _SIDES)
    return plain or opposite_of(name, names) is not None


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
