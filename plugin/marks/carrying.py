"""Bringing an earlier review's marks and notes to the same rows of a new run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..about import tr
from . import REVIEW_FIELDS
from .entries import Entry
from .same_rows import carry


@dataclass(frozen=True)
class Renewed:
    rows: list[Entry]  #: the new run's, with their marks and notes
    drawn: list[Entry]  #: the analyst's own links, which no run makes again
    kept: list[Entry]  #: earlier rows whose marks or notes fit none

    def in_words(self, place_of_kept: str) -> str:
        carried = sum(row.reviewed for row in self.rows)
        words = [tr("Marks carried to the same changes: {count:,}.").format(count=carried)]
        if self.kept:
            message = tr("Marks that fit no row: {count:,}. They are kept in {place}.")
            words.append(message.format(count=len(self.kept), place=place_of_kept))
        else:
            words.append(tr("None was left over."))
        if self.drawn:
            message = tr("Links that you drew, and that stay: {count:,}.")
            words.append(message.format(count=len(self.drawn)))
        return " ".join(words)


def renew(earlier: Sequence[Entry], kept: Sequence[Entry], rows: Sequence[Entry]) -> Renewed:
    """A change that has come back gets its ``kept`` mark again, unless it has a newer one."""
    rows, left = carry_review([entry for entry in earlier if not entry.drawn], rows)
    back, still_kept = carry_review(kept, [row for row in rows if not row.reviewed])
    again = iter(back)
    rows = [row if row.reviewed else next(again) for row in rows]
    return Renewed(rows, [entry for entry in earlier if entry.drawn], [*still_kept, *left])


def carry_review(
    earlier: Sequence[Entry], rows: Sequence[Entry]
) -> tuple[list[Entry], list[Entry]]:
    """The rows, with the earlier marks and notes where they had none, and those that fit no row.

    Each goes on its own, so that two notes do not keep one mark from a row that joins theirs.
    """
    given: dict[Entry, dict[str, str]] = defaultdict(dict)
    spent: dict[Entry, dict[str, str]] = defaultdict(dict)
    for field in REVIEW_FIELDS:
        texts, used = carry({x: x.text(field) for x in earlier}, rows)
        for row, text in texts.items():
            given[row][field] = row.text(field) or text
        for entry in used:
            spent[entry][field] = ""
    filled, rest = (
        [replace(x, values=x.values | new[x]) if x in new else x for x in side]
        for side, new in ((rows, given), (earlier, spent))
    )
    return filled, [entry for entry in rest if entry.reviewed]
