"""Results in plain words, for the log and the reports alike."""

from __future__ import annotations

from typing import Any

from .about import tr


def distance(metres: float) -> str:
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


def verdict(totals: Any, scale: float) -> list[str]:
    """The headline of a comparison, then what lies behind it."""
    return [
        tr(
            "At a scale of {scale:g} m the networks are {likeness}: the score is {score:.3f} "
            "(0 is identical, 1 is nothing in common)."
        ).format(scale=scale, likeness=likeness(totals.score), score=totals.score),
        tr(
            "{share:.1%} of the reference's {length} is in the candidate; {rest} is missing."
        ).format(
            share=totals.completeness,
            length=distance(totals.reference_length),
            rest=distance(round(max(totals.reference_length - totals.reference_matched, 0), 3)),
        ),
        tr("{share:.1%} of the candidate's {length} is in the reference; {rest} is extra.").format(
            share=totals.correctness,
            length=distance(totals.candidate_length),
            rest=distance(round(max(totals.candidate_length - totals.candidate_matched, 0), 3)),
        ),
    ]
