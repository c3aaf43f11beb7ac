"""The section of a report that shows a comparison's changes: their map, and the first by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from ...core.arrays import Array
from ...core.geometry import Features
from ...core.pipeline import Totals
from ..about import tr
from ..inputs.labels import Labels
from ..inputs.projection import Plane
from ..styling import palette
from ..wording import distance
from .coordinates import coordinate_fields, coordinates, in_brief
from .explorer.layers import InputLines, Items, Key, Listed, Pen
from .explorer.section import LISTED, add_map
from .networks import networks
from .page import Page

#: So many feature ids tell where to look in the layer; the Changes layer has them all.
_IDS = 4

#: In pixels, over a street and over a city.
_WIDTHS = {"missing": (4, 1.8), "extra": (4, 1.8), "moved": (3.5, 1.6), "doubled": (2.4, 0.8)}


@dataclass(frozen=True)
class Found:
    """What the log and the Changes layer are written from too."""

    totals: Totals
    changes: Features
    labels: Labels
    plane: Plane


def add_change_map(
    page: Page,
    found: Found,
    lines: Sequence[Iterable[Features]],
    areas: Sequence[Items],
    rulers: Sequence[Array] = (),
) -> None:
    """``lines`` are the reference, the candidate, and the candidate as given if it was aligned."""
    lengths = found.totals.reference_length, found.totals.candidate_length
    layers: list[Items | InputLines] = [
        *_kinds(found),
        *networks(lines, lengths, found.labels),
        *areas,
    ]
    places = list(_places(found.changes.take(slice(LISTED)), found.plane))
    add_map(page, layers, tr("Top changes"), places, _note(found.changes), rulers)


def _kinds(found: Found) -> Iterator[Items]:
    fields = [tr("Rank"), tr("Length"), tr("Offset"), tr("Layer"), tr("Feature ids")]
    fields += coordinate_fields()
    for kind, (colour, meaning) in palette.change_kinds().items():
        rows, muted = found.changes.take(found.changes["kind"] == kind), kind == "doubled"
        pen = Pen("line", colour, _WIDTHS[kind], halo=not muted, dotted=muted)
        total = distance(getattr(found.totals, f"{kind}_length"))
        key = Key(kind, palette.kind_name(kind), pen, meaning, total)
        describe = partial(_describe, rows, found.plane)
        yield Items(key, rows.geometries, fields, describe, rows["rank"])


def _describe(changes: Features, plane: Plane, which: Array) -> Iterator[Sequence[str]]:
    if not len(rows := changes.take(which)):
        return
    sides = {"reference": tr("reference"), "candidate": tr("candidate")}
    names = ("label", "rank", "length_m", "offset_m", "layer", "source_ids")
    for label, rank, length, offset, side, ids, place in zip(
        *(rows[name].tolist() for name in names), coordinates(plane, _middles(rows))
    ):
        gap = "" if np.isnan(offset) else distance(offset)
        yield label, f"{rank:,}", distance(length), gap, sides[side], _some(ids, _IDS), *place


def _middles(changes: Features) -> Array:
    middles = shapely.line_interpolate_point(changes.geometries, 0.5, normalized=True)
    return shapely.get_coordinates(middles)


def _some(source_ids: str, count: int) -> str:
    ids = source_ids.split(",")
    shown = ", ".join(ids[:count])
    more = len(ids) - count
    return tr("{ids} and {more:,} more").format(ids=shown, more=more) if more > 0 else shown


def _places(changes: Features, plane: Plane) -> Iterator[Listed]:
    where = in_brief(plane, _middles(changes))
    for row, kind in enumerate(changes["kind"]):
        name = str(changes["label"][row])
        summary = f"{palette.kind_name(kind)}, {distance(changes['length_m'][row])}"
        if kind == "moved":
            summary += ", " + tr("{} off").format(distance(changes["offset_m"][row]))
        if not name:
            name, summary = (
                summary,
                tr("Feature id {}").format(_some(changes["source_ids"][row], 1)),
            )
        rank, colour = int(changes["rank"][row]), palette.change_kinds()[kind][0]
        yield Listed(rank, name, summary, where[row], colour, changes.geometries[row])


def _note(changes: Features) -> str:
    if not len(changes):
        return tr("Nothing is missing, extra, moved or doubled.")
    note = tr("All the changes, the most important first.")
    if len(changes) > LISTED:
        note = tr("The first {listed} of {count:,} changes.")
    if (changes["label"] == "").all():
        note += " " + tr("Names come from a field called name, or from the label fields chosen.")
    return note.format(listed=LISTED, count=len(changes))
