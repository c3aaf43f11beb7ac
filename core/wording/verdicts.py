"""Results in plain words: a headline, then what lies behind it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..arrays import run_starts
from .palette import DOUBTFUL, kind_name
from .quantities import area, distance
from .translation import tr

#: Doubled line adds its length to the flat norm, and its partner's gap adds about a third again.
_MOSTLY = 0.4
#: Moves have one direction to speak of if their mean is at least this share of the typical one.
_ONE_WAY = 0.7


def likeness(score: float) -> str:
    for limit, words in (
        (1e-9, tr("identical")),
        (0.05, tr("nearly identical")),
        (0.2, tr("very similar")),
        (0.4, tr("similar, with clear differences")),
        (0.7, tr("substantially different")),
    ):
        if score < limit:
            return words
    return tr("mostly different")


def of_comparison(totals: Any, scale: float, changes: Any) -> list[str]:
    lines = [
        tr(
            "At a scale of {scale:g} m the networks are {likeness}: the score is {score:.3f} "
            "(0 is identical, 1 is nothing in common)."
        ).format(scale=scale, likeness=likeness(totals.score), score=totals.score),
        tr(
            "Of the reference's {reference}, {missing} is missing. "
            "Of the candidate's {candidate}, {extra} is extra."
        ).format(
            reference=distance(totals.reference_length),
            missing=distance(totals.missing_length),
            candidate=distance(totals.candidate_length),
            extra=distance(totals.extra_length),
        ),
        tr(
            "{moved} is moved, and {doubled} is doubled: in both layers, but drawn more simply in "
            "one."
        ).format(
            moved=distance(totals.moved_length),
            doubled=distance(totals.doubled_length),
        ),
    ]
    if totals.doubled_length > _MOSTLY * totals.flat_norm > 0:
        lines.append(
            tr("The score is mostly a difference in detail, such as dual carriageways or tracks.")
        )
    return lines + _first_change(changes)


def _first_change(changes: Any) -> list[str]:
    kinds = {"missing": tr("missing"), "extra": tr("extra"), "moved": tr("moved")}
    if not len(changes) or changes["kind"][0] not in kinds:
        return []
    label = str(changes["label"][0])
    message = (
        tr("Look first at “{label}”: {length}, {kind}.")
        if label
        else tr("Look first at the change of rank 1: {length}, {kind}.")
    )
    length, kind = distance(changes["length_m"][0]), kinds[changes["kind"][0]]
    return [message.format(label=label, length=length, kind=kind)]


def describe_move(found: Any) -> str:
    """How far and which way the lines were moved, as the end of a sentence."""
    east, north = found.shift
    if found.field.bends and math.hypot(east, north) < _ONE_WAY * found.distance:
        return tr("typically {far}, in directions that vary").format(far=distance(found.distance))
    ways = tr("east,north-east,north,north-west,west,south-west,south,south-east").split(",")
    way = ways[round(math.atan2(north, east) / (math.pi / 4)) % 8]
    words = tr("typically {far} to the {way}") if found.field.bends else tr("{far} to the {way}")
    return words.format(far=distance(found.distance), way=way)


def of_alignment(found: Any) -> list[str]:
    if not found.related:
        return [tr("Nothing was moved: no offset makes the layers agree.")]
    if not found.moves:
        return [tr("The layers already agree, so nothing was moved.")]
    gaps = tr("The median gap between partners fell from {before:.2f} m to {after:.2f} m.")
    return [
        tr("The lines were moved {how}.").format(how=describe_move(found)),
        gaps.format(before=found.offset_before, after=found.offset_after),
    ]


def of_matches(links: Any, shares: Sequence[float]) -> list[str]:
    found = tr("{0:.1%} of the reference and {1:.1%} of the candidate have a partner.")
    pairs = tr(
        "There are {count:,} pairs of stretches; {doubtful:,} have a confidence under {bar}."
    )
    doubtful = int((links["confidence"] < DOUBTFUL).sum())
    return [found.format(*shares), pairs.format(count=len(links), doubtful=doubtful, bar=DOUBTFUL)]


def match_label(*names: str) -> str:
    """The partners' name, or both names where they differ."""
    return " / ".join(filter(None, dict.fromkeys(names)))


def of_status(status: Any, changes: Sequence[str]) -> str:
    counts = Counter(status["change"].tolist())
    listed = ", ".join(f"{counts[change]:,} {change}" for change in changes if counts[change])
    return tr("Features by status: {counts}.").format(counts=listed)


def of_transfer(ids: Any, valued: Any, paired: Any, count: int, unused_length: float) -> list[str]:
    """By row: its target's id, and whether it got a value, and a partner. Of ``count`` targets."""
    targets, took, served = (int(run_starts(own).sum()) for own in (ids, ids[valued], ids[paired]))
    lines = [tr("{count:,} of {all:,} lines took values.").format(count=took, all=count)]
    if served > took:
        lines.append(tr("{count:,} more have a partner with no value.").format(count=served - took))
    if cuts := len(ids) - targets:
        lines.append(tr("{count:,} cut(s) were made where a value changes.").format(count=cuts))
    left = tr("{length} of the source reached nothing.").format(length=distance(unused_length))
    return [*lines, left]


def of_merge(woven: Any) -> list[str]:
    count = woven.line_count
    message = tr("Left out {length} that only draws lines of the base in another way.")
    redrawn = [message.format(length=distance(woven.redrawn_length))] * bool(woven.redrawn_length)
    if not count and not woven.repair_count:
        return [tr("Nothing was added: the base is as it was."), *redrawn]
    lines = []
    if count:
        message = tr(
            "Added {length} in {count:,} line(s), joined to the base at {joins:,} place(s)."
        )
        length = distance(woven.added_length)
        lines.append(message.format(length=length, count=count, joins=woven.join_count))
    if woven.repair_count:
        lines.append(tr("Closed {count:,} break(s).").format(count=woven.repair_count))
    lines += redrawn
    if count and woven.loose:
        message = tr("Many ends of the other layer stop short, so those within {gap} were joined.")
        lines.append(message.format(gap=distance(woven.loose)))
    if woven.unlisted:
        message = tr("Short islands far from the base, which are not among the doubts: {count:,}.")
        lines.append(message.format(count=woven.unlisted))
    if kinds := Counter(woven.doubts["kind"].tolist()).most_common():
        listed = ", ".join(f"{kind_name(kind).lower()}: {number:,}" for kind, number in kinds)
        message = tr("Doubts to look at: {count:,} ({kinds}).")
        return [*lines, message.format(count=len(woven.doubts), kinds=listed)]
    return [*lines, tr("No place is in doubt.")]


def of_marked(applied: Any) -> list[str]:
    """For each row that a review marked, whether a merge applied it."""
    message = tr("Marked rows applied: {count:,} of {all:,}.")
    return [message.format(count=int(applied.sum()), all=len(applied))] if len(applied) else []


def of_regions(scored: Any, count: int, threshold: float) -> list[str]:
    """``scored`` has the rows with a score, of ``count`` regions."""
    if not len(scored):
        message = tr("None of the {count} regions holds a line, so there are no scores.")
        return [message.format(count=count)]
    headline = tr(
        "{count} regions with lines have a mean score of {mean:.3f} "
        "(0 is identical, 1 is nothing in common)."
    )
    at_scale = tr(
        "At a scale of {scale:g} m the mean is {mean:.3f} ± {spread:.3f}, and {share:.0%} "
        "of the regions are similar (a score up to {threshold:g})."
    )
    lines = [headline.format(count=len(set(scored["region_id"])), mean=scored["score"].mean())]
    for scale in dict.fromkeys(scored["scale_m"]):
        scores = scored["score"][scored["scale_m"] == scale]
        facts = {"mean": scores.mean(), "spread": scores.std(), "threshold": threshold}
        lines.append(at_scale.format(scale=scale, share=(scores <= threshold).mean(), **facts))
    return lines


def of_decomposition(totals: Any, scale: float) -> list[str]:
    message = tr(
        "At a scale of {scale:g} m, {left} of {length} remains, and {area} of detail is removed."
    )
    left, length = distance(totals.residual_length), distance(totals.reference_length)
    return [message.format(scale=scale, left=left, length=length, area=area(totals.patch_area))]


def of_hausdorff(found: Any) -> list[str]:
    there, back = found.reference_to_candidate.distance, found.candidate_to_reference.distance
    return [
        tr("The Hausdorff distance is {:.2f} m.").format(found.distance),
        tr("The reference strays up to {:.2f} m from the candidate.").format(there),
        tr("The candidate strays up to {:.2f} m from the reference.").format(back),
    ]


def of_enclosure(square_metres: float) -> list[str]:
    return [tr("The layers enclose {area}.").format(area=area(square_metres))]


def of_shortening(before: float, after: float) -> list[str]:
    message = tr("Pulled tight, {before} of line becomes {after}.")
    return [message.format(before=distance(before), after=distance(after))]
