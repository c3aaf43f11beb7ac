"""Large and tangled input. Each run has a QGIS of its own, so that its memory can be read."""

from __future__ import annotations

import math

import numpy as np

from .data import Pair, gps_tracks, lay_out
from .one_run import Run
from .plan import SOLVERS, Plan, Rows


def tracks(plan: Plan) -> Rows:
    """GPS tracks on one road"""
    yield "Input", "Cuts by", "Seconds", f"Times {plan.largest.name}'s", "Peak, GB"
    tangle = gps_tracks(plan.tracks)
    for name, absent in SOLVERS.items():
        usual = Run("compare", plan.largest.inputs, absent).usual_seconds(plan.repeats)
        seconds, peak = Run("compare", tangle.inputs, absent).alone()
        yield tangle.name, name, seconds, seconds / usual, peak


def workers(plan: Plan) -> Rows:
    """Two workers against one"""
    return _workers(plan, SOLVERS["PyMaxflow"])


def scipy_workers(plan: Plan) -> Rows:
    """The same with cuts by SciPy"""
    return _workers(plan, SOLVERS["SciPy"])


def _workers(plan: Plan, absent: tuple[str, ...]) -> Rows:
    yield "Input", "One worker, s", "Two workers, s", "Times as fast", "Peak, GB"
    many = lay_out(plan.largest, plan.copies)
    run = Run("compare", many.inputs, absent)
    (one, _), (two, peak) = (run.given(WORKERS=count).alone() for count in (1, 2))
    yield many.name, one, two, one / two, peak


def growth(plan: Plan) -> Rows:
    """Other algorithms, and ten times the input"""
    titles = f"{plan.largest.name}, s", "Times `compare`'s", f"× {plan.copies}, s"
    yield "Algorithm", *titles, "Times as long", "Peak, GB"
    many = lay_out(plan.largest, plan.copies)
    usual = Run("compare", plan.largest.inputs).usual_seconds(plan.repeats)
    for algorithm in ("compare", "match", "merge", "connectivity"):
        once = _run(algorithm, plan.largest).usual_seconds(plan.repeats)
        # With one worker, more cores cannot hide the growth.
        seconds, peak = _run(algorithm, many).given(WORKERS=1).alone()
        yield f"`{algorithm}`", once, once / usual, seconds, seconds / once, peak


def _run(algorithm: str, pair: Pair) -> Run:
    if algorithm != "merge":
        return Run(algorithm, pair.inputs)
    return Run(algorithm, {"BASE": str(pair.candidate), "OTHER": str(pair.reference)})


def memory(plan: Plan) -> Rows:
    """The memory of a million segments, and of a dense tangle"""
    yield "Input", "Segments", *(f"With {name}, GB" for name in SOLVERS)
    tangle = gps_tracks(plan.most_tracks)
    for pair, size in (_at_least(plan.million, plan.densest), (tangle, tangle.size)):
        runs = (Run("compare", pair.inputs, absent) for absent in SOLVERS.values())
        yield pair.name, size, *(run.alone()[1] for run in runs)


def connected(plan: Plan) -> Rows:
    """A million segments in one piece"""
    yield "Input", "Seconds", "Peak, GB"
    pair = lay_out(plan.densest, math.ceil(plan.million / plan.densest.size), gap=0)
    yield pair.name, *Run("compare", pair.inputs).alone()


def country(plan: Plan) -> Rows:
    """Ten million segments in tiles"""
    yield "Input", "Segments", "Seconds", "Peak, GB"
    pair, size = _at_least(plan.country, plan.leanest)
    yield pair.name, size, *Run("comparetiled", pair.inputs).alone()


def state(plan: Plan) -> Rows:
    """`transfer` on one connected network, in tiles"""
    titles = "One worker, s", "Two, s", "Times as fast", "Serial, %", "Peak, GB"
    yield "Input", "Segments", "Features", *titles
    for pair in (plan.leanest, plan.densest, plan.largest):
        many, facts = _connected(plan.million, pair)
        runs = [_transfer(many).given(WORKERS=count) for count in (1, 2)]
        turns = [[run.alone(turn) for run in runs] for turn in range(plan.repeats)]
        (one, _), (two, peak) = np.median(turns, axis=0).tolist()
        # By Amdahl's law, from the two times.
        yield many.name, *facts, one, two, one / two, round(100 * (2 * two / one - 1)), peak
    many, facts = _connected(plan.country, plan.leanest)
    seconds, peak = _transfer(many).given(WORKERS=2).alone()
    yield many.name, *facts, "", seconds, "", "", peak


def merged_state(plan: Plan) -> Rows:
    """`merge` on one connected network, in tiles"""
    yield "Input", "Segments", "Features", "Seconds", "Peak, GB"
    for segments in (plan.million, plan.country):
        many, facts = _connected(segments, plan.leanest)
        yield many.name, *facts, *_run("merge", many).given(WORKERS=2).alone()


def _transfer(pair: Pair) -> Run:
    layers = dict(zip(("TARGET", "SOURCE"), pair.inputs.values()))
    return Run("transfer", layers | {"FIELDS": ["count"], "RULE": 1})


def _connected(segments: int, pair: Pair) -> tuple[Pair, tuple[int, int]]:
    """Enough copies that touch, and their numbers of segments and features."""
    copies = math.ceil(segments / pair.size)
    return lay_out(pair, copies, gap=0), (copies * pair.size, copies * sum(map(len, pair.shapes)))


def _at_least(segments: int, pair: Pair) -> tuple[Pair, int]:
    """Enough copies of a pair, and their number of segments."""
    copies = math.ceil(segments / pair.size)
    return lay_out(pair, copies), copies * pair.size
