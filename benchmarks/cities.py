"""Whole algorithms on the city pairs, from files to files."""

from __future__ import annotations

import tempfile
from collections import Counter
from functools import partial
from typing import Any

from qgis.core import QgsProcessingContext, QgsVectorLayer

from ..core import match
from ..scripts import headless
from .data import Pair
from .one_run import Run, side_by_side
from .plan import LARGE_SCALE, SCALE, SOLVERS, Plan, Rows


def overlay(plan: Plan) -> Rows:
    """`compare` against a buffer overlay, and at a large scale"""
    yield (
        "Pair",
        "Cuts by",
        "`compare`, s",
        "Overlay, s",
        "Times as fast",
        f"At {LARGE_SCALE:,} m, s",
        "Times as long",
    )
    for pair in plan.cities:
        usual = [Run("compare", pair.inputs, absent) for absent in SOLVERS.values()]
        large = [run.given(SCALE=LARGE_SCALE) for run in usual]
        works: list[Any] = [*usual, *large, partial(_buffer_overlay, pair)]
        *ours, theirs = side_by_side(works, plan.repeats)
        for name, near, far in zip(SOLVERS, ours, ours[len(usual) :]):
            yield pair.name, name, near, theirs, theirs / near, far, far / near


def options(plan: Plan) -> Rows:
    """What Triangle saves, and what `CHANGES` costs"""
    yield "Pair", "`compare`, s", "Times as long without Triangle", "`CHANGES` adds, %"
    for pair in plan.cities:
        compare = Run("compare", pair.inputs)
        runs = [compare, compare.without("triangle"), compare.given(CHANGES=None)]
        usual, slower, quicker = side_by_side(runs, plan.repeats)
        yield pair.name, usual, slower / usual, round(100 * (usual / quicker - 1))


def tiles(plan: Plan) -> Rows:
    """Tiles against one solve"""
    yield "Pair", "Flat norm, % more", "Missing length, % more"
    for pair in plan.cities:
        tiled, whole = (Run(name, pair.inputs)() for name in ("comparetiled", "compare"))
        changes = (
            100 * (tiled[number] - whole[number]) / (whole[number] or 1)
            for number in ("FLAT_NORM", "MISSING_LENGTH")
        )
        yield pair.name, *(f"{round(change, 2) + 0:.2f}" for change in changes)


def seams(plan: Plan) -> Rows:
    """`match` in tiles of 2 km against one solve"""
    yield "Pair", "Paired length that agrees"
    for pair in plan.cities:
        whole, tiled = (
            _paired(match(*pair.segments, tile_size=size).matches) for size in (0, 2000)
        )
        yield pair.name, f"{sum((whole & tiled).values()) / sum((whole | tiled).values()):.2%}"


def _paired(links: Any) -> Any:
    """Metres by pair of features."""
    lengths: Any = Counter()
    for reference, candidate, length in zip(links["ref_id"], links["cand_id"], links["ref_m"]):
        lengths[reference, candidate] += length
    return lengths


def _buffer_overlay(pair: Pair) -> None:
    """The usual way in QGIS: each layer less a buffer around the other."""
    run = partial(headless.run, context=QgsProcessingContext())
    layers: list[Any] = list(pair.inputs.values())
    crs = QgsVectorLayer(layers[0]).crs()
    if QgsVectorLayer(layers[1]).crs() != crs:
        moved = run("native:reprojectlayer", INPUT=layers[1], TARGET_CRS=crs, OUTPUT="memory:")
        layers[1] = moved["OUTPUT"]
    with tempfile.TemporaryDirectory() as folder:
        for index, (lines, other) in enumerate(zip(layers, layers[::-1])):
            zone = run("native:buffer", INPUT=other, DISTANCE=SCALE, OUTPUT="memory:")["OUTPUT"]
            run("native:difference", INPUT=lines, OVERLAY=zone, OUTPUT=f"{folder}/{index}.gpkg")
