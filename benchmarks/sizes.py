"""Large and tangled input. Each run has a QGIS of its own, so that its memory can be read."""

from __future__ import annotations

import math
from collections.abc import Iterable

from .data import Pair, gps_tracks, lay_out
from .one_run import Run
from .plan import SOLVERS, Plan, Rows


def tracks(plan: Plan) -> Rows:
    """GPS tracks on one road"""
    yield "Tracks", "Cuts by", "Seconds", f"Times {plan.largest.name}'s", "Peak, GB"
    for count in plan.tracks:
        inputs = gps_tracks(count).inputs
        for name, absent in SOLVERS.items():
            usual = Run("compare", plan.largest.inputs, absent).usual_seconds(plan.repeats)
            seconds, peak = Run("compare", inputs, absent).alone()
            yield count, name, seconds, seconds / usual, peak


def workers(plan: Plan) -> Rows:
    """Two workers against one"""
    yield "Input", "Cuts by", "One worker, s", "Two workers, s", "Times as fast", "Peak, GB"
    many = lay_out(plan.largest, plan.copies)
    for name, absent in SOLVERS.items():
        run = Run("compare", many.inputs, absent)
        (one, _), (two, peak) = (run.given(WORKERS=count).alone() for count in (1, 2))
        yield many.name, name, one, two, one / two, peak


def growth(plan: Plan) -> Rows:
    """Ten times the input"""
    yield "Algorithm", f"{plan.largest.name}, s", f"× {plan.copies}, s", "Times as long", "Peak, GB"
    many = lay_out(plan.largest, plan.copies)
    for algorithm in ("compare", "match", "connectivity"):
        once = Run(algorithm, plan.largest.inputs).usual_seconds(plan.repeats)
        # With one worker, more cores cannot hide the growth.
        seconds, peak = Run(algorithm, many.inputs).given(WORKERS=1).alone()
        yield f"`{algorithm}`", once, seconds, seconds / once, peak


def million(plan: Plan) -> Rows:
    """A million segments"""
    return _laid_out("compare", plan.densest, plan.million, SOLVERS)


def country(plan: Plan) -> Rows:
    """Ten million segments in tiles"""
    return _laid_out("comparetiled", plan.leanest, plan.country, ["PyMaxflow"])


def _laid_out(algorithm: str, pair: Pair, segments: int, solvers: Iterable[str]) -> Rows:
    yield "Input", "Segments", "Cuts by", "Seconds", "Peak, GB"
    copies = math.ceil(segments / pair.size)
    many = lay_out(pair, copies)
    for name in solvers:
        measured = Run(algorithm, many.inputs, SOLVERS[name]).alone()
        yield many.name, copies * pair.size, name, *measured
