"""What a new run says of an earlier one's rows: how many were fixed, remain and are new."""

from __future__ import annotations

from collections import Counter

from ..about import tr
from . import DONE, TO_FIX
from .entries import Entry
from .same_rows import in_both


def tally(output: str, earlier: list[Entry], rows: list[Entry], same_settings: bool) -> str:
    """What goes when a setting changes has not been fixed."""
    earlier, rows = ([entry for entry in side if not entry.drawn] for side in (earlier, rows))
    both = in_both(earlier, rows)
    gone, remain = sum(x not in both for x in earlier), sum(x in both for x in rows)
    noun = {
        "CHANGES": tr("Changes"),
        "BREAKS": tr("Breaks"),
        "MATCHES": tr("Matches"),
        "DOUBTS": tr("Doubts"),
    }[output]
    if same_settings and output != "MATCHES":
        counts = tr("{rows}: {gone:,} fixed, {remain:,} remaining, {new:,} new.")
    else:
        counts = tr("{rows}: {gone:,} gone, {remain:,} remaining, {new:,} new.")
    words = [counts.format(rows=noun, gone=gone, remain=remain, new=len(rows) - remain)]
    # By the earlier marks: the stump of a street that was half mended gets none.
    marks = Counter(entry.text("review") for entry in earlier if entry in both)
    if to_fix := max(marks[TO_FIX], sum(row.text("review") == TO_FIX for row in rows)):
        words.append(tr("Still to fix: {count:,}.").format(count=to_fix))
    if marks[DONE]:
        words.append(tr("Marked done, but still there: {count:,}.").format(count=marks[DONE]))
    if len(words) == 1 and any(entry.text("review") in (TO_FIX, DONE) for entry in earlier):
        words.append(tr("Nothing marked is left to fix."))
    return " ".join(words)
