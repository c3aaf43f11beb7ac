"""Texts such as ``aadt=3; limit=5``, which a script types and the dialog's table writes."""

from __future__ import annotations

import re
from collections.abc import Iterable


def split_pairs(text: str) -> list[tuple[str, str]]:
    """An entry with no ``=`` has an empty first half. A comma may stand for the semicolon."""
    entries = [entry for entry in re.split("[;\n]", text) if entry.strip()]
    entries = [
        x for entry in entries for x in (entry.split(",") if entry.count("=") > 1 else [entry])
    ]
    halves = (entry.rpartition("=") for entry in entries)
    return [(first.strip().strip('"'), second.strip().strip('"')) for first, _, second in halves]


def join_pairs(pairs: Iterable[tuple[str, str]]) -> str:
    return "; ".join(map("=".join, pairs))
