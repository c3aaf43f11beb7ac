"""A comparison's results as the layers of a map."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Array
from ...core.changes.rows import LAYERS, Changes
from ...core.geometry.features import Features
from ...core.geometry.segments import polygon_parts
from ..about import tr
from ..inputs.labels import Labels
from ..inputs.projection import Plane
from ..running.job import Job
from ..styling import palette
from ..wording import area, distance
from .explorer.layers import Items, Key, Network, Pen, Place

#: The reference is a pale band and the candidate a thin line on it, so both show where they agree.
_REFERENCE = Pen("line", "#d9d9d9", (5, 0.9))
_CANDIDATE = Pen("line", palette.CONTEXT, (1.4, 0.35))
_UNALIGNED = Pen("line", palette.CONTEXT, (1.4, 0.35), dotted=True)
_WIDTHS = {"missing": (4, 1.8), "extra": (4, 1.8), "moved": (3.5, 1.6), "doubled": (2.2, 0.8)}


def kind_layers(job: Job, changes: Features, plane: Plane) -> list[Items]:
    fields = [tr("Rank"), tr("Length"), tr("Offset"), tr("Layer"), tr("Feature ids"), tr("x, y")]
    layers = []
    for kind, (colour, title) in palette.change_kinds().items():
        rows, muted = changes.take(changes["kind"] == kind), kind == "doubled"
        pen = Pen("line", colour, _WIDTHS[kind], halo=not muted, dotted=muted)
        key = Key(kind, title, pen, distance(round(job.results[f"{kind.upper()}_LENGTH"], 3)))
        describe = partial(_describe_changes, rows, plane)
        layers.append(Items(key, rows.geometries, fields, describe, rows["rank"]))
    return layers


def _describe_changes(changes: Features, plane: Plane, which: Array) -> Iterator[Sequence[str]]:
    if not len(rows := changes.take(which)):
        return
    middles = shapely.line_interpolate_point(rows.geometries, 0.5, normalized=True)
    digits = 5 if plane.output_crs.isGeographic() else 1
    sides = {"reference": tr("reference"), "candidate": tr("candidate")}
    names = ("label", "rank", "length_m", "offset_m", "layer", "source_ids")
    for label, rank, length, offset, side, ids, (x, y) in zip(
        *(rows[name].tolist() for name in names),
        plane.unproject(shapely.get_coordinates(middles)).tolist(),
    ):
        gap = "" if np.isnan(offset) else distance(offset)
        place = f"{x:.{digits}f}, {y:.{digits}f}"
        yield label, f"{rank:,}", distance(length), gap, sides[side], ids.replace(",", ", "), place


def listed_changes(changes: Features) -> list[Place]:
    kinds = {
        "missing": tr("Missing"),
        "extra": tr("Extra"),
        "moved": tr("Moved"),
        "doubled": tr("Doubled"),
    }
    places = []
    for row, kind in enumerate(changes["kind"]):
        summary = f"{kinds[kind]}, {distance(changes['length_m'][row])}"
        if kind == "moved":
            summary += ", " + tr("by {}").format(distance(changes["offset_m"][row]))
        name, colour = str(changes["label"][row]) or tr("Unnamed"), palette.change_kinds()[kind][0]
        places.append(
            Place(int(changes["rank"][row]), name, summary, colour, changes.geometries[row])
        )
    return places


def network_layers(job: Job, labels: Labels, lines: Sequence[Iterable[Features]]) -> list[Network]:
    """From the reference, the candidate, and the candidate as given if it was aligned."""
    lengths = [distance(job.results[f"{name}_LENGTH"]) for name in ("REFERENCE", "CANDIDATE")]
    keys = [
        Key("reference", tr("Reference"), _REFERENCE, lengths[0]),
        Key("candidate", tr("Candidate"), _CANDIDATE, lengths[1]),
        Key("unaligned", tr("Candidate before aligning"), _UNALIGNED),
    ]
    return [
        Network(key, batches, partial(_names, labels, side))
        for key, batches, side in zip(keys, lines, (0, 1, 1))
    ][::-1]


def _names(labels: Labels, side: int, ids: list[int]) -> dict[int, str]:
    """Each feature is named as a change that lay on it alone would be."""
    count = len(ids)
    rows = Features(np.empty(count, object), {"layer": np.full(count, LAYERS[side])})
    named = labels.put_on(Changes(rows, np.arange(count), np.array(ids, int), np.ones(count)))
    return dict(zip(ids, named["label"].tolist()))


def gap_layer(patches: Features) -> Items:
    gaps = patches.take(patches["kind"] == "between")
    gaps = gaps.take(np.argsort(-gaps["area_m2"], kind="stable"))

    def describe(which: Array) -> Iterator[Sequence[str]]:
        for width, size in zip(gaps["width_m"][which].tolist(), gaps["area_m2"][which].tolist()):
            yield "", distance(width), area(size)

    colour, title = palette.patch_kinds()["between"]
    key = Key("gaps", title, Pen("area", colour, (0, 0)))
    return Items(key, gaps.geometries, [tr("Width"), tr("Area")], describe)


def obstacle_layer(obstacles: Any) -> Items:
    parts = polygon_parts(obstacles)
    parts = parts[np.argsort(-shapely.area(parts), kind="stable")]

    def describe(which: Array) -> Iterator[Sequence[str]]:
        return (("", area(size)) for size in shapely.area(parts[which]))

    key = Key("obstacles", tr("Obstacle"), Pen("area", "#dde6e3", (0, 0)))
    return Items(key, parts, [tr("Area")], describe)


def score_layer(squares: Features, title: str, id_field: str) -> Items:
    """Regions or tiles, switched off at first."""
    squares = squares.take(~np.isnan(squares["score"]))
    squares = squares.take(np.argsort(-squares["score"], kind="stable"))

    def describe(which: Array) -> Iterator[Sequence[str]]:
        columns = (squares[name][which] for name in (id_field, "score", "ref_m", "cand_m"))
        for number, score, reference, candidate in zip(*columns):
            yield "", str(number), f"{score:.3f}", distance(reference), distance(candidate)

    key = Key("scores", title, Pen("area", palette.SCORES[2], (0.7, 0.5)), shown=False)
    fields = [tr("Number"), tr("Score"), tr("Reference"), tr("Candidate")]
    step = np.minimum(squares["score"] * len(palette.SCORES), len(palette.SCORES) - 1).astype(int)
    return Items(key, squares.geometries, fields, describe, colours=np.array(palette.SCORES)[step])
