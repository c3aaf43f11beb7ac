"""Writing changes or breaks over an earlier review, whose marks go on or are kept."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.geometry import Features
from ...about import tr
from ...compat import is_text, wkb_type
from ...inputs.crs import wgs84
from ...inputs.projection import Plane
from ...inputs.settings import without_passwords
from ...marks.carrying import Entry, carry_marks, entries_of
from ...marks.layers import REVIEWED, as_number, is_reviewable, marks_by_id
from ...running.job import Job
from ..destinations.destination import Destination
from ..drafts.staging import blaming
from ..project.presentation import LOOKS
from .sink import Sink
from .writer import fields_of, geometries_of, values_of, write


def write_reviewed(job: Job, name: str, rows: Features, plane: Plane) -> None:
    """Over an earlier layer they are written last, as the review may go on during the run."""
    if not job.wants(name):
        return
    target = Destination.of(job, name)
    with _earlier(target) as layer:
        replaces = is_reviewable(layer)
    if replaces:
        job.staging.last_writes.append(partial(_write_over, job, name, rows, plane, target))
    else:
        write(job, name, rows, plane, REVIEWED[name], LOOKS[name])


def _write_over(job: Job, name: str, rows: Features, plane: Plane, target: Destination) -> None:
    aside = target.for_kept_marks(job.context)
    earlier, kept = (_read(job, each) for each in (target, aside))
    if earlier or kept:
        geometries = geometries_of(rows, plane, REVIEWED[name])
        entries = [
            Entry(0, dict(zip(rows.fields, values)), geometry, plane.output_crs)
            for values, geometry in zip(values_of(rows.fields), geometries)
        ]
        marks, left = carry_marks(earlier, entries)
        # A change that has come back gets its kept mark again, unless it has a newer one.
        back, still_kept = carry_marks(kept, [x for x, mark in zip(entries, marks) if not mark])
        again = iter(back)
        marks = [mark or next(again) for mark in marks]
        rows = rows.take(slice(None))
        rows.fields["review"] = np.array(marks, str)
        if left or len(still_kept) < len(kept):
            _keep(job, name, [*still_kept, *left], rows, plane.output_crs, aside)
        _tell(job, sum(map(bool, marks)), len(left) + len(still_kept), aside)
    write(job, name, rows, plane, REVIEWED[name], LOOKS[name])


def _read(job: Job, target: Destination) -> list[Entry]:
    """The rows that are there, if any has a mark. The run fails if the marks change after this."""
    with _earlier(target) as layer:
        marks = _marks(layer)
        entries = entries_of(layer) if marks else []

    def check() -> None:
        with _earlier(target) as layer:
            if _marks(layer) != marks:
                raise OSError(tr("its marks were changed while it was being saved. Run again"))

    if not target.direct:
        job.staging.last_checks.append(check)
    return entries


@contextmanager
def _earlier(target: Destination) -> Iterator[Any]:
    with blaming(target.title, target.where), target.earlier() as layer:
        yield layer


def _marks(layer: Any) -> dict[int, str]:
    return marks_by_id(layer) if is_reviewable(layer) else {}


def _keep(
    job: Job, name: str, entries: list[Entry], like: Features, crs: Any, aside: Destination
) -> None:
    """They may be from another place, so they stay in their own CRS if they have one."""
    systems = [entry.crs for entry in entries if entry.crs.isValid()] or [crs]
    crs = systems[0] if all(each == systems[0] for each in systems) else wgs84()
    fields, kind = fields_of(like.fields), QgsWkbTypes.multiType(wkb_type(REVIEWED[name]))

    def row(entry: Entry) -> tuple[Any, list[Any]]:
        if not (geometry := entry.geometry_in(crs)).isEmpty():
            geometry.convertToMultiType()
            geometry.get().dropZValue()  # KML adds it.
        return geometry, [_value(entry, field) for field in fields]

    sink = Sink(job, name, fields, kind, crs, LOOKS[name], target=aside)
    sink.add(map(row, entries))
    sink.close()


def _value(entry: Entry, field: Any) -> Any:
    if is_text(field):
        return entry.text(field.name())
    number = as_number(entry.values.get(field.name()))
    return None if math.isinf(number) else field.convertCompatible(number)


def _tell(job: Job, carried: int, left: int, aside: Destination) -> None:
    words = [tr("Marks carried to the same changes: {count:,}.").format(count=carried)]
    where = aside.table or aside.uri
    if aside.place:
        where = tr("the table “{name}” of {path}").format(name=aside.place.table, path=aside.place)
    if left:
        message = tr("Marks that fit no row: {count:,}. They are kept in {place}.")
        words.append(message.format(count=left, place=without_passwords(str(where))))
    else:
        words.append(tr("None was left over."))
    job.say(" ".join(words))
    job.verdict.insert(1, " ".join(words))
