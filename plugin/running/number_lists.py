"""Lists of numbers, as users type them."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingException

from ..about import tr
from .job import Job
from .limits import MAX_LIST, check_product

#: A leading zero as in 1,000 gives away a thousands separator.
_NUMBER = re.compile(r"(?!0\d)(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_ONE_COMMA = re.compile(r"\d+,\d+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def read_lengths(job: Job, name: str) -> list[float]:
    """A list of positive lengths, typed as text. Repeats are dropped.

    With semicolons in the list, a comma between digits is a decimal mark; otherwise it separates.
    """
    text = job.get("String", name)
    words = re.split(r"\s*;\s*|\s*,\s+|\s+,?", text.strip().rstrip(",; "))
    # A semicolon at the end marks a lone decimal, but leaves 10,25,50; a list.
    decimal_commas = ";" in text.strip().rstrip(";") or (";" in text and text.count(",") == 1)
    values = []
    for word in words:
        parts = [word.replace(",", ".")] if decimal_commas else word.split(",")
        values += [_length(job, name, part, word if decimal_commas else part) for part in parts]
        if (_THOUSANDS if decimal_commas else _ONE_COMMA).fullmatch(word):
            _warn_of_comma(job, name, word, parts)
    values = list(dict.fromkeys(values))
    check_product(job, tr("numbers"), MAX_LIST, **{name: len(values)})
    job.say(f"{job.label(name)}: " + "; ".join(f"{value:g}" for value in values))
    return values


def _length(job: Job, name: str, number: str, typed: str) -> float:
    if _NUMBER.fullmatch(number) and 0 < float(number) < float("inf"):
        return float(number)
    message = tr(
        "{parameter} must be a list of positive numbers, such as 10, 25.5, 1000, or with decimal "
        "commas 10; 25,5; 1000. “{word}” in “{text}” is not one."
    )
    text = job.get("String", name)
    raise QgsProcessingException(message.format(parameter=job.label(name), word=typed, text=text))


def _warn_of_comma(job: Job, name: str, word: str, parts: list[str]) -> None:
    others = [word.replace(",", ".")] if len(parts) > 1 else []
    others += [word.replace(",", "")] if _THOUSANDS.fullmatch(word) else []
    message = tr("{parameter}: “{word}” was read as {read}. If you meant {other}, type that.")
    job.warn(
        message.format(
            parameter=job.label(name),
            word=word,
            read=tr(" and ").join(parts),
            other=tr(" or ").join(others),
        )
    )
