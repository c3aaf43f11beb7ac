"""Bringing an earlier review's marks to the same changes of a new run."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
import shapely
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject

from ...core.changes import recurring
from ..inputs.attributes import plain
from ..inputs.crs import metres_per_unit
from ..inputs.records import shapes_of
from .layers import as_number, as_text

#: Rows with no geometry, on the same features, are one change if their lengths are this alike.
_ALIKE = 2 / 3


@dataclass(frozen=True, eq=False)
class Entry:
    """One row of a layer of changes or breaks."""

    id: int
    values: dict[str, Any]  #: by the field's name in lower case
    geometry: Any  #: empty in a format that has none
    crs: Any

    @property
    def mark(self) -> str:
        return self.text("review")

    def text(self, field: str) -> str:
        return as_text(self.values.get(field))

    def metres(self, field: str) -> float:
        """To the centimetre, which every format keeps."""
        return round(as_number(self.values.get(field)), 2)

    def geometry_in(self, crs: Any) -> Any:
        """Empty if it has no place there. With no CRS, it is taken to be in this one."""
        moved = QgsGeometry(self.geometry)
        if self.crs != crs and self.crs.isValid() and crs.isValid() and not moved.isEmpty():
            try:
                moved.transform(QgsCoordinateTransform(self.crs, crs, QgsProject.instance()))
            except QgsCsException:
                return QgsGeometry()
        return moved if not moved.isEmpty() and moved.boundingBox().isFinite() else QgsGeometry()


def entries_of(layer: Any) -> list[Entry]:
    names, crs = [name.lower() for name in layer.fields().names()], layer.crs()
    return [
        Entry(row.id(), dict(zip(names, map(plain, row.attributes()))), row.geometry(), crs)
        for row in layer.getFeatures()
    ]


def carry_marks(earlier: Sequence[Entry], rows: Sequence[Entry]) -> tuple[list[str], list[Entry]]:
    """The earlier mark of each row, or "", and the marked entries that fit no row."""
    marks: dict[Entry, str] = {}
    carried: set[Entry] = set()
    for old, new in _by(_sort_of, earlier, rows):
        if any(entry.mark for entry in old):
            placed = not any(row.geometry.isEmpty() for row in new)
            for entries, method in (
                ([x for x in old if placed and not x.geometry.isEmpty()], _by_place),
                ([x for x in old if not placed or x.geometry.isEmpty()], _by_values),
            ):
                if entries:
                    found, used = method(entries, new)
                    marks, carried = found | marks, carried | used
    return [marks.get(row, "") for row in rows], [x for x in earlier if x.mark and x not in carried]


def _sort_of(entry: Entry) -> Hashable:
    return entry.text("kind"), entry.text("layer")


def _by(
    key: Callable[[Entry], Hashable], earlier: Iterable[Entry], rows: Iterable[Entry]
) -> list[tuple[list[Entry], list[Entry]]]:
    """The entries of both, for each key that both have."""
    groups: dict[Hashable, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for side, entries in enumerate((earlier, rows)):
        for entry in entries:
            groups[key(entry)][side].append(entry)
    return [group for group in groups.values() if all(group)]


def _by_place(earlier: list[Entry], rows: list[Entry]) -> tuple[dict[Entry, str], set[Entry]]:
    crs, marks = rows[0].crs, sorted({entry.mark for entry in earlier} - {""})
    unit = np.full(2, metres_per_unit(crs))
    if crs.isGeographic():
        unit[0] *= math.cos(math.radians(rows[0].geometry.boundingBox().center().y()))
    old, new = (
        shapely.transform(
            shapes_of([x.geometry_in(crs).asWkb().data() for x in side]), unit.__mul__
        )
        for side in (earlier, rows)
    )
    there = np.flatnonzero(~shapely.is_missing(old))
    verdict = np.array([marks.index(x.mark) if x.mark else -1 for x in earlier])
    found, used = recurring(old[there], verdict[there], new)
    given = {row: marks[number] for row, number in zip(rows, found.tolist()) if number >= 0}
    return given, {earlier[index] for index in there[used].tolist()}


def _by_values(earlier: list[Entry], rows: list[Entry]) -> tuple[dict[Entry, str], set[Entry]]:
    """For CSV files and workbooks: by the surest values that tell one row from all the others."""
    same: dict[Entry, Entry] = {}
    for key in (
        lambda x: (x.text("source_ids"), _size(x), x.metres("detour_m"), x.metres("cut_off_m")),
        lambda x: (x.text("label"), _size(x) or x),  # Features may be numbered anew.
        lambda x: x.text("source_ids") or x,
    ):
        taken = set(same.values())
        left = (x for x in earlier if x not in taken), (x for x in rows if x not in same)
        for old, new in _by(key, *left):
            small, large = sorted(map(_size, (old[0], new[0])))
            if len(old) == len(new) == 1 and small >= _ALIKE * large:
                same[new[0]] = old[0]
    return {row: entry.mark for row, entry in same.items() if entry.mark}, set(same.values())


def _size(entry: Entry) -> float:
    return min(entry.metres("length_m"), entry.metres("gap_m"))
