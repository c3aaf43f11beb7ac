"""Connectivity's result in plain words."""

from __future__ import annotations

import math

from ..geometry.features import Features
from ..routing.measures import Connectivity
from .palette import kind_name
from .quantities import distance
from .translation import tr

#: From this APLS on, the routes differ too little to need a reason.
_NEARLY_THE_SAME = 0.95


def verdict(result: Connectivity, snap: float) -> list[str]:
    """Two sentences: how far the routes agree, and why not; then the worst break."""
    if result.apls >= _NEARLY_THE_SAME:
        same = result.apls > 1 - 1e-9 and not len(result.breaks)
        headline = (
            tr("The networks give the same routes.")
            if same
            else tr("The networks give nearly the same routes.")
        )
    elif result.apls >= 0.8:
        headline = tr("Some routes differ, {reason}.")
    elif result.apls >= 0.5:
        headline = tr("Many routes differ, {reason}.")
    else:
        headline = tr("Most routes differ, {reason}.")
    return [headline.format(reason=_reason(result, snap)), _worst(result.breaks)]


def scores(result: Connectivity) -> str:
    apls, topo = (
        f"{value:.4f} ± {max(error, 1e-4):.4f}" if error else f"{value:.4f}"
        for value, error in ((result.apls, result.apls_error), (result.topo_f1, result.topo_error))
    )
    method = (
        tr("Every route was measured, so the scores are exact.")
        if result.exact
        else tr("The scores come from a sample of the routes; ± gives one standard error.")
    )
    words = tr("APLS is {apls} and TOPO F1 is {topo} (1 is identical, 0 is nothing in common).")
    return f"{words.format(apls=apls, topo=topo)} {method}"


def title(breaks: Features, row: int) -> str:
    gap = breaks["gap_m"][row]
    width = tr("{gap} gap").format(gap=distance(gap)) if gap else tr("at a crossing")
    return f"{kind_name(breaks['kind'][row])}, {width}"


def consequence(breaks: Features, row: int) -> str:
    """What the break does to the candidate."""
    broken, detour = breaks["kind"][row] == "broken", breaks["detour_m"][row]
    if math.isnan(detour):
        words = tr("cuts off {length}") if broken else tr("connects a separate {length}")
        return words.format(length=distance(breaks["cut_off_m"][row]))
    words = tr("forces a detour of {length}") if broken else tr("shortens a route by {length}")
    return words.format(length=distance(detour))


def _reason(result: Connectivity, snap: float) -> str:
    """The largest loss of the layer whose routes fare worse, as that one sets the score."""
    side = int(result.apls_candidate < result.apls_reference)
    routes, layers = result.directions[side].routes, (tr("the reference"), tr("the candidate"))
    off = tr("{share} of {one} is over {snap:g} m from {other}, and every route from there is lost")
    cut = tr("places that {one} connects have no route between them in {other}")
    changed = tr("the way between two places is longer in one layer than in the other")
    loss, words = max((routes.off_network, off), (routes.cut, cut), (routes.changed, changed))
    share = result.directions[side].diagnosis.beyond_snap
    percent = f"{share:.0%}" if share >= 0.01 else tr("under 1%")
    cause = words.format(one=layers[side], other=layers[1 - side], share=percent, snap=snap)
    mainly = 2 * loss >= 1 - routes.score.value
    return (tr("mainly because {}") if mainly else tr("partly because {}")).format(cause)


def _worst(breaks: Features) -> str:
    if not len(breaks):
        return tr("No break was found where the layers have the same lines.")
    gap, label = breaks["gap_m"][0], breaks["label"][0]
    if breaks["kind"][0] == "broken":
        fault = tr("has a gap of {gap}") if gap else tr("leaves a crossing unjoined")
    else:
        fault = (
            tr("joins lines across a gap of {gap}") if gap else tr("joins lines that only cross")
        )
    which = tr("The worst of {count:,} breaks") if len(breaks) > 1 else tr("The only break")
    words = (
        tr("{which} is at “{label}”: the candidate {fault}, which {consequence}.")
        if label
        else tr("{which} is where the candidate {fault}, which {consequence}.")
    )
    return words.format(
        which=which.format(count=len(breaks)),
        label=label,
        fault=fault.format(gap=distance(gap)),
        consequence=consequence(breaks, 0),
    )
