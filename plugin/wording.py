"""Results in plain words, for the log and the reports alike."""

from __future__ import annotations

from typing import Any

from .about import tr

#: Doubled line adds its length to the flat norm, and its partner's gap adds about a third again.
_MOSTLY = 0.4


def distance(metres: float) -> str:
    """Give it the value as it is: rounded twice, it would differ from place to place."""
    metres = round(metres, 3)  # What is less is rounding.
    return f"{metres / 1000:,.1f} km" if metres >= 2000 else f"{_rounded(metres)} m"


def area(square_metres: float) -> str:
    return (
        f"{square_metres / 1e6:,.2f} km²"
        if square_metres >= 1e6
        else f"{_rounded(square_metres)} m²"
    )


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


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


def verdict(totals: Any, scale: float, changes: Any) -> list[str]:
    """The headline of a comparison, then what lies behind it."""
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
