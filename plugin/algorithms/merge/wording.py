"""A merge in plain words."""

from __future__ import annotations

from collections import Counter

from ....core.merging import ADDED, Woven
from ...about import tr
from ...styling.palette import kind_name
from ...wording import distance


def verdict(woven: Woven) -> list[str]:
    """The headline, then what lies behind it."""
    count = int((woven.additions.origin == ADDED).sum())
    if not count and not woven.repair_count:
        return [tr("Nothing was added: the base is as it was.")]
    lines = []
    if count:
        message = tr(
            "Added {length} in {count:,} line(s), joined to the base at {joins:,} place(s)."
        )
        length = distance(woven.added_length)
        lines.append(message.format(length=length, count=count, joins=woven.join_count))
    if woven.repair_count:
        lines.append(tr("Closed {count:,} break(s).").format(count=woven.repair_count))
    if count and woven.loose:
        message = tr("Many ends of the other layer stop short, so those within {gap} were joined.")
        lines.append(message.format(gap=distance(woven.loose)))
    if kinds := Counter(woven.doubts["kind"].tolist()).most_common():
        listed = ", ".join(f"{kind_name(kind).lower()}: {number:,}" for kind, number in kinds)
        message = tr("Doubts to look at: {count:,} ({kinds}).")
        return [*lines, message.format(count=len(woven.doubts), kinds=listed)]
    return [*lines, tr("No place is in doubt.")]
