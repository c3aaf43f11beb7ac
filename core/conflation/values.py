"""Attribute values of any type, with None for no value."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FlatNormError


def column_of(values: Any, ids: Array, name: str) -> Array:
    """The values of the lines with these ids, from a sequence or a mapping. NaN becomes None."""
    # A pandas column would be read by its labels, where the lines are counted by position.
    values = values.tolist() if hasattr(values, "tolist") else values
    column = np.empty(len(ids), object)
    for row, line in enumerate(ids.tolist()):
        try:
            value = values[line]
        except (LookupError, TypeError):
            raise FlatNormError(f"The field “{name}” has no value for line {line}.") from None
        column[row] = None if _is_missing(value) else value
    return column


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


def differ(old: Any, new: Any) -> bool:
    """A change of format is no edit: 50, 50.0 and "50" are one value, as are no text and ""."""
    old, new = ("" if value is None else value for value in (old, new))
    return bool(old != new and as_words(old) != as_words(new))
