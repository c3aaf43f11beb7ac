"""Connectivity in plain words, for the log and the report alike."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ....core.geometry import Features
from ....core.routing import SUGGESTED_SHARE, Connectivity, Diagnosis, Join, Remedy, RouteSettings
from ...about import tr
from ...inputs.source import Source
from ...styling.palette import kind_name
from ...wording import distance

#: With a smaller share of its points snapped, a layer's APLS says little about its joins.
_ENOUGH_SNAPPED = 0.5
#: Beyond about a block, in metres, points snap to the wrong streets, so no SNAP is suggested.
_WIDEST_SNAP = 200


def verdict(result: Connectivity) -> list[str]:
    """The headline, then what lies behind it."""
    headline = tr("{likeness}: APLS is {score} (1 is identical, 0 is no route in common).")
    topo = tr(
        "Nearby, the candidate reaches {recall:.1%} of what the reference does, and "
        "{precision:.1%} of what it reaches is right: TOPO F1 is {score}."
    )
    return [
        headline.format(likeness=_likeness(result), score=_score(result.apls, result.apls_error)),
        _breaks(result),
        *_losses(result),
        topo.format(
            recall=result.topo_recall,
            precision=result.topo_precision,
            score=_score(result.topo_f1, result.topo_error),
        ),
        tr("Every route was measured, so the scores are exact.")
        if result.exact
        else tr("The scores come from a sample of the routes; ± gives one standard error."),
    ]


def title(breaks: Features, row: int) -> str:
    gap = breaks["gap_m"][row]
    width = tr("{gap} gap").format(gap=distance(gap)) if gap else tr("at a crossing")
    return f"{kind_name(breaks['kind'][row])}, {width}"


def _place(breaks: Features, row: int) -> str:
    gap = breaks["gap_m"][row]
    return tr("a gap of {gap}").format(gap=distance(gap)) if gap else tr("a crossing")


def consequence(breaks: Features, row: int) -> str:
    """What the break does to the candidate."""
    broken, detour = breaks["kind"][row] == "broken", breaks["detour_m"][row]
    if math.isnan(detour):
        words = tr("cuts off {length}") if broken else tr("connects a separate {length}")
        return words.format(length=distance(breaks["cut_off_m"][row]))
    words = tr("forces a detour of {length}") if broken else tr("shortens a route by {length}")
    return words.format(length=distance(detour))


def _likeness(result: Connectivity) -> str:
    if result.apls > 1 - 1e-9 and not len(result.breaks):
        return tr("The networks give the same routes")
    for least, words in (
        (0.95, tr("The networks give nearly the same routes")),
        (0.8, tr("The networks give similar routes")),
        (0.5, tr("Many routes differ")),
    ):
        if result.apls >= least:
            return words
    return tr("Most routes differ")


def _score(value: float, error: float) -> str:
    return f"{value:.4f} ± {max(error, 1e-4):.4f}" if error else f"{value:.4f}"


def _breaks(result: Connectivity) -> str:
    breaks = result.breaks
    if not len(breaks):
        return tr("No broken or false joins were found.")
    counts = tr("Joins broken in the candidate: {broken:,}. False joins: {false:,}.")
    worst = (
        tr("The worst is broken at {place}, and {consequence}.")
        if breaks["kind"][0] == "broken"
        else tr("The worst is a false join at {place}, which {consequence}.")
    )
    return " ".join(
        [
            counts.format(broken=result.broken_count, false=result.false_join_count),
            worst.format(place=_place(breaks, 0), consequence=consequence(breaks, 0)),
        ]
    )


def _losses(result: Connectivity) -> Iterator[str]:
    sentences = (
        tr(
            "The reference's routes score {score:.3f}: {off:.1%} start or end off the candidate, "
            "and {cut:.1%} are cut in it."
        ),
        tr(
            "The candidate's routes score {score:.3f}: {off:.1%} start or end off the reference, "
            "and {cut:.1%} are cut in it."
        ),
    )
    for sentence, direction in zip(sentences, result.directions):
        routes = direction.routes
        yield sentence.format(score=routes.score.value, off=routes.off_network, cut=routes.cut)


def warnings(
    result: Connectivity, sources: Sequence[Source], settings: RouteSettings
) -> Iterator[str]:
    """What makes the scores low for another reason than the routes, and what to do about it."""
    for source, direction in zip(sources, result.directions):
        if remedy := direction.diagnosis.remedy:
            yield source.describe(f"{_unjoined(direction.diagnosis)} {_mending(remedy, settings)}")
    if min(result.snapped_reference, result.snapped_candidate) < _ENOUGH_SNAPPED:
        yield _unsnapped(result, settings)


def _unjoined(diagnosis: Diagnosis) -> str:
    return tr(
        "its lines are mostly unjoined: they form {count:,} separate pieces, and the largest has "
        "{share:.0%} of the length."
    ).format(count=diagnosis.components, share=diagnosis.largest)


def _mending(remedy: Remedy, settings: RouteSettings) -> str:
    if remedy.crossings:
        crossings = tr("They cross with no shared vertex: let them join at every crossing (JOIN).")
    elif settings.join == Join.CROSSINGS:
        crossings = tr("They already join at every crossing (JOIN).")
    else:
        crossings = tr("Joining them at every crossing (JOIN) would not be enough.")
    if remedy.tolerance:
        ends = tr("Their ends stop short: join loose ends within {metres:g} m (TOLERANCE).")
        return f"{crossings} {ends.format(metres=remedy.tolerance)}"
    apart = tr("Most of the pieces lie well apart, so only the routes within each are compared.")
    return crossings if remedy.crossings else f"{crossings} {apart}"


def _unsnapped(result: Connectivity, settings: RouteSettings) -> str:
    finding = tr(
        "Only {reference:.0%} of the reference's points and {candidate:.0%} of the candidate's lie "
        "within {snap:g} m of the other layer (SNAP), so APLS says little about the joins."
    ).format(
        reference=result.snapped_reference, candidate=result.snapped_candidate, snap=settings.snap
    )
    # The layer that is nearer to the other shows the offset; the farther may just cover more.
    needed = min(direction.diagnosis.snap_needed for direction in result.directions)
    if needed <= settings.snap:
        advice = tr(
            "One layer has many lines that the other lacks, which neither a larger SNAP nor "
            "aligning will mend. If they cover different ground, give an area to compare (AREA)."
        )
    elif needed > _WIDEST_SNAP:
        advice = tr(
            "The layers are {apart} apart, too far for a larger SNAP. Check their CRSs, align them "
            "first (flatnorm:align), or give the area that both cover (AREA)."
        ).format(apart=distance(needed))
    else:
        advice = tr(
            "Try a SNAP of {snap:,} m, which reaches {share:.0%} of one layer. If the layers are "
            "shifted, align them first (flatnorm:align)."
        ).format(snap=_rounded_up(needed), share=SUGGESTED_SHARE)
    return f"{finding} {advice}"


def _rounded_up(metres: float) -> int:
    """To the next round figure above: 7, 20, 55, 150."""
    step = 1 if metres < 10 else 5 * 10 ** (int(math.log10(metres)) - 1)
    return int(step * (1.001 * metres // step + 1))
