"""The warnings of ``connectivity``, each with its remedy."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from ..routing.diagnosis import SUGGESTED_SHARE, Diagnosis, Remedy
from ..routing.joining import Join
from ..routing.measures import Connectivity, RouteSettings
from .quantities import distance
from .translation import tr

#: With a smaller share of its points snapped, a layer's APLS says little about its joins.
_ENOUGH_SNAPPED = 0.5
#: Beyond about a block, in metres, points snap to the wrong streets, so no SNAP is suggested.
_WIDEST_SNAP = 200


def warnings(
    result: Connectivity, sources: Sequence[Any], settings: RouteSettings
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
