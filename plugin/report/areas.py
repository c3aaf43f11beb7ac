"""The areas that lie beneath the lines on a comparison's map."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Array
from ...core.geometry import Features, polygon_parts
from ..about import tr
from ..styling import palette
from ..wording import area, distance
from .explorer.layers import Items, Key, Pen


def gaps_and_obstacles(patches: Features, obstacles: Any) -> list[Items]:
    return [_gaps(patches)] + ([] if obstacles is None else [_obstacles(obstacles)])


def _gaps(patches: Features) -> Items:
    gaps = patches.take(patches["kind"] == "between")
    gaps = gaps.take(np.argsort(-gaps["area_m2"], kind="stable"))

    def describe(which: Array) -> Iterator[Sequence[str]]:
        for width, size in zip(gaps["width_m"][which].tolist(), gaps["area_m2"][which].tolist()):
            yield "", distance(width), area(size)

    colour, meaning = palette.patch_kinds()["between"]
    key = Key("gaps", tr("Gaps"), Pen("area", colour, (0, 0)), meaning)
    return Items(key, gaps.geometries, [tr("Width"), tr("Area")], describe)


def _obstacles(obstacles: Any) -> Items:
    parts = polygon_parts(obstacles)
    parts = parts[np.argsort(-shapely.area(parts), kind="stable")]

    def describe(which: Array) -> Iterator[Sequence[str]]:
        return (("", area(size)) for size in shapely.area(parts[which]))

    key = Key("obstacles", tr("Obstacles"), Pen("area", "#dde6e3", (0, 0)))
    return Items(key, parts, [tr("Area")], describe)


def scores(squares: Features, title: str, id_field: str) -> Items:
    """Regions or tiles, switched off at first."""
    squares = squares.take(~np.isnan(squares["score"]))
    squares = squares.take(np.argsort(-squares["score"], kind="stable"))

    def describe(which: Array) -> Iterator[Sequence[str]]:
        columns = (squares[name][which] for name in (id_field, "score", "ref_m", "cand_m"))
        for number, score, reference, candidate in zip(*columns):
            yield "", str(number), f"{score:.3f}", distance(reference), distance(candidate)

    meaning = tr("A square's own score: the darker, the more different")
    key = Key("scores", title, Pen("area", palette.SCORES[2], (0.7, 0.5)), meaning, shown=False)
    fields = [tr("Number"), tr("Score"), tr("Reference"), tr("Candidate")]
    step = np.minimum(squares["score"] * len(palette.SCORES), len(palette.SCORES) - 1).astype(int)
    return Items(key, squares.geometries, fields, describe, colours=np.array(palette.SCORES)[step])
