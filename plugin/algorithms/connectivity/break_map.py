"""The report's map of the breaks, with the worst listed beside it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import shapely

from ....core.arrays import Array
from ....core.geometry import Features
from ....core.routing import Connectivity
from ....core.wording import route_verdicts
from ...about import tr
from ...inputs.labels import Labels
from ...inputs.lines import Inputs
from ...inputs.projection import Plane
from ...report.coordinates import coordinate_fields, coordinates, in_brief
from ...report.explorer.layers import Items, Key, Listed, Pen, paths
from ...report.explorer.section import LISTED, add_map
from ...report.networks import networks
from ...report.page import Page
from ...running.job import Job
from ...styling import palette
from ...wording import distance

#: In pixels, over a street and over a city.
_WIDTHS = 2.5, 1.8


def add_break_map(page: Page, job: Job, inputs: Inputs, result: Connectivity) -> None:
    breaks = result.breaks
    lines = networks(
        [[paths(layer)] for layer in inputs.layers],
        [side.diagnosis.length for side in result.directions],
        Labels(inputs.sources),
    )
    places = list(_places(breaks.take(slice(LISTED)), inputs.plane))
    add_map(page, [*_kinds(breaks, inputs.plane), *lines], tr("Top breaks"), places, _note(breaks))


def _kinds(breaks: Features, plane: Plane) -> Iterator[Items]:
    fields = [tr("Rank"), tr("Gap"), tr("Effect"), *coordinate_fields()]
    for kind, (colour, meaning) in palette.break_kinds().items():
        rows = breaks.take(breaks["kind"] == kind)
        pen = Pen(palette.BREAK_SHAPES[kind], colour, _WIDTHS)
        key = Key(kind, palette.kind_name(kind), pen, meaning, f"{len(rows):,}")
        yield Items(key, rows.geometries, fields, partial(_describe, rows, plane), rows["rank"])


def _describe(breaks: Features, plane: Plane, which: Array) -> Iterator[Sequence[str]]:
    if not len(rows := breaks.take(which)):
        return
    for row, place in enumerate(coordinates(plane, shapely.get_coordinates(rows.geometries))):
        rank, gap = f"{rows['rank'][row]:,}", distance(rows["gap_m"][row])
        yield rows["label"][row], rank, gap, route_verdicts.consequence(rows, row), *place


def _places(breaks: Features, plane: Plane) -> Iterator[Listed]:
    where = in_brief(plane, shapely.get_coordinates(breaks.geometries))
    for row, (kind, point) in enumerate(zip(breaks["kind"], breaks.geometries)):
        name, summary = route_verdicts.title(breaks, row), route_verdicts.consequence(breaks, row)
        if label := str(breaks["label"][row]):
            name, summary = label, f"{name}; {summary}"
        yield Listed(row + 1, name, summary, where[row], palette.break_kinds()[kind][0], point)


def _note(breaks: Features) -> str:
    if not len(breaks):
        return tr("There are no breaks.")
    order = tr("First those that leave no route, by the length cut off; then the longest detours.")
    if len(breaks) <= LISTED:
        return order
    shown = tr("The first {listed} of {count:,} breaks.").format(listed=LISTED, count=len(breaks))
    return f"{shown} {order}"
