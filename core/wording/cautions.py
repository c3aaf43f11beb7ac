"""When an input that can be measured was probably not meant so, and the words for that.

Each function gives its warning, or nothing. The caller puts the name of the layer, or of both,
first. Options go by the plugin's names.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from .quantities import distance
from .translation import tr
from .verdicts import describe_move

#: Less than this share of a layer can lie outside the other's footprint by ragged edges alone.
_MUCH_OUTSIDE = 0.2
#: In metres: the scale of a footprint, for a measure that has no scale of its own.
FOOTPRINT_SCALE = 25
#: Street maps have a few near copies at junctions; a tenth is more than that.
_MUCH_REPEATED = 0.1
#: In scales. A smaller offset adds a little to the score, but leaves the changes as they are.
_HARMFUL = 0.2
#: In metres. Small layers that are nearer than this are no sign of a wrong CRS.
_FAR_APART = 500
#: A smaller error of length would not show in a score's three digits.
_NOTABLE_DISTORTION = 0.003
#: In metres. Less than this is a slip in one line, not a street.
_NOTABLE_LENGTH = 0.01


def footprint(share_outside: float, takes_common_ground: bool) -> str:
    if share_outside <= _MUCH_OUTSIDE:
        return ""
    message = tr(
        "{share:.0%} of it lies outside the other layer's footprint and counts as a "
        "difference. If the layers cover different ground, give an area to compare (AREA)."
    )
    if takes_common_ground:
        message += " " + tr("Or compare only where both have coverage (COMMON_GROUND).")
    return message.format(share=share_outside)


def repeats(share: float, gap: float) -> str:
    message = tr(
        "{share:.0%} of it nearly repeats other lines of the same layer, up to {gap} away, and "
        "each copy counts as a difference. To count them once, set MERGE_WITHIN above that."
    )
    return message.format(share=share, gap=distance(gap)) if share > _MUCH_REPEATED else ""


def two_way(length: float, outlines: bool, takes_orientation: bool) -> str:
    """``length`` is what the layer has in both directions, and so loses as digitized."""
    if length < _NOTABLE_LENGTH:
        return ""
    if outlines:
        fact = tr("{length} of boundary is shared by neighbours, which run along it both ways.")
    else:
        fact = tr("{length} of line is stored in both directions, as two-way streets often are.")
    words = [
        fact.format(length=distance(length)),
        tr("As digitized, that cancels and is left out."),
    ]
    if takes_orientation:
        words.append(tr("Set the direction of the lines (ORIENTATION) to Aligned to count it."))
    return " ".join(words)


def offset(found: Any) -> str:
    """It is only news, and no warning, unless it ``is_harmful``."""
    message = tr(
        "the layers are systematically apart. The candidate would fit if moved {how}. "
        "To leave that offset out of the comparison, align it first (ALIGN)."
    )
    return message.format(how=describe_move(found))


def is_harmful(found: Any, scale: float) -> bool:
    return bool(found.distance > _HARMFUL * scale)


def unaligned(found: Any) -> str:
    """Of a comparison that was to remove an offset first."""
    message = tr("no offset makes the layers agree, so they are compared unmoved.")
    return message if found and not found.related else ""


def unrelated(found: Any, max_shift: float) -> str:
    message = tr(
        "no offset of up to {limit:g} m makes the layers agree, so nothing was moved. "
        "They may show different networks, or lie further apart than MAX_SHIFT."
    )
    return "" if found.related else message.format(limit=max_shift)


def small_scale(scale: float, suggested: float | None) -> str:
    message = tr(
        "much of the line that has no partner runs beside the other layer, but too far off for "
        "a scale of {now:g} m. Run again with a scale of {scale:g} m (SCALE)."
    )
    return message.format(now=scale, scale=suggested) if suggested else ""


def no_partners(match_count: int, suggested_scale: float | None) -> str:
    message = tr(
        "no line has a partner. Check that the layers show one network, or try a larger scale "
        "(SCALE)."
    )
    return "" if match_count or suggested_scale else message


def unapplied(marked: int, ranks: Sequence[str]) -> str:
    """Of so many rows that a merge was to apply, given the ranks of those that it did not."""
    if not marked:
        return tr("no row is marked “to fix”, so nothing is applied.")
    message = tr(
        "{count:,} of the marked rows could not be applied (ranks {ranks}). A merge adds "
        "lines that the base lacks and closes its breaks; it moves and deletes nothing."
    )
    listed = ", ".join(ranks[:10]) + ("…" if len(ranks) > 10 else "")
    return message.format(count=len(ranks), ranks=listed) if ranks else ""


def apart(names: Sequence[str], extents: Sequence[Any]) -> str:
    """A whole sentence, from each layer's lower left and upper right corners."""
    (low, high), (other_low, other_high) = extents
    gap = math.hypot(*(max(0, *gaps) for gaps in zip(low - other_high, other_low - high)))
    if gap <= max(*(high - low), *(other_high - other_low), _FAR_APART):
        return ""
    message = tr("“{a}” and “{b}” lie {gap} apart. One of them may have the wrong CRS.")
    return message.format(a=names[0], b=names[1], gap=distance(gap))


def distortion(share: float) -> str:
    """A whole sentence."""
    message = tr("The projection's distortion of lengths is up to {share:.1%} here.")
    return message.format(share=share) if share > _NOTABLE_DISTORTION else ""
