"""Attribute values of any type, with None for no value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FlatNormError

_SHOWN, _LONGEST_SHOWN = 3, 40


def column_of(values: Any, ids: Array, name: str) -> Array:
    """The values of the lines with these ids, from a sequence or a mapping. NaN becomes None."""
    # A pandas column would be read by its labels, where the lines are counted by position.
    values = values.tolist() if hasattr(values, "tolist") else values
    found: list[Any] = []
    try:
        found.extend(map(values.__getitem__, ids.tolist()))
    except (LookupError, TypeError, AttributeError):
        if len(ids):
            message = f"The field “{name}” has no value for line {ids[len(found)]}."
            raise FlatNormError(message) from None
    column = np.full(len(ids), None, object)
    if are_plain(found):
        column[:] = found
        column[column != column] = None
    else:
        for row, value in enumerate(found):
            column[row] = None if _is_missing(value) else value
    return column


def are_plain(values: Iterable[Any]) -> bool:
    """Whether all are Python's own numbers, text or None, which need no look one by one."""
    return set(map(type, values)) <= {int, float, str, type(None)}


def has_value(column: Array) -> Array:
    """Mask of what is neither None nor NaN."""
    if column.dtype.kind == "f":
        return ~np.isnan(column)
    return np.array([value is not None and value == value for value in column.tolist()], bool)


def _is_missing(value: Any) -> bool:
    """NaN, and the NaT and NA of pandas: none of them equals itself."""
    try:
        return bool(value != value)
    except TypeError:
        return True
    except ValueError:
        return False


def is_number(value: Any) -> bool:
    return type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool))


def as_words(value: Any) -> str:
    """A whole number has no decimals, whatever its type."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def a_few(values: Iterable[Any]) -> str:
    """The commonest, quoted, for a message."""
    counts = Counter(as_words(value)[:_LONGEST_SHOWN] for value in values)
    shown = ", ".join(f"“{word}”" for word, _ in counts.most_common(_SHOWN))
    return shown + "…" * (len(counts) > _SHOWN)


def differ(old: Any, new: Any) -> bool:
    """A change of format is no edit: 50, 50.0 and "50" are one value, as are no text and ""."""
    old, new = ("" if value is None else value for value in (old, new))
    return bool(old != new and as_words(old) != as_words(new))
