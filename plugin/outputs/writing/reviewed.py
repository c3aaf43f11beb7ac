"""Writing a reviewed output over an earlier one, whose marks and notes go on or are kept."""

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
from ...marks import REVIEW_FIELDS
from ...marks.carrying import renew
from ...marks.entries import Entry, entries_of
from ...marks.layers import REVIEWED, as_number, is_reviewable, reviews_by_id
from ...running.job import Job
from ..destinations.destination import Destination
from ..drafts.staging import blaming
from ..project.presentation import LOOKS
from .sink import Sink
from .writer import fields_of, geometries_of, values_of, write


def write_reviewed(job: Job, name: str, rows: Features, plane: Plane) -> None:
    """Write one of ``REVIEWED``, with an empty ``review`` and ``note`` last if it has none.

    Over an earlier layer it is written last, as the review may go on during the run.
    """
    if not job.wants(name):
        return
    rows = rows.take(slice(None))
    for field in REVIEW_FIELDS:
        rows.fields.setdefault(field, np.full(len(rows), ""))
    target = Destination.of(job, name)
    with _earlier(target) as layer:
        replaces = is_reviewable(layer)
    if replaces:
        job.staging.last_writes.append(partial(_write_over, job, name, rows, plane, target))
    else:
        write(job, name, rows, plane, REVIEWED[name], LOOKS[name])


def _write_over(job: Job, name: str, rows: Features, plane: Plane, target: Destination) -> None:
    aside, crs = target.for_kept_marks(job.context), plane.output_crs
    earlier, kept = (_read(job, each) for each in (target, aside))
    if not (earlier or kept):
        write(job, name, rows, plane, REVIEWED[name], LOOKS[name])
        return
    geometries = geometries_of(rows, plane, REVIEWED[name])
    entries = [
        Entry(0, dict(zip(rows.fields, values)), geometry, crs)
        for values, geometry in zip(values_of(rows.fields), geometries)
    ]
    renewed, fields = renew(earlier, kept, entries), fields_of(rows.fields)
    if renewed.kept != kept:
        _keep(job, name, renewed.kept, fields, crs, aside)
    job.say(said := renewed.in_words(_in_words(aside)))
    job.verdict.insert(1, said)
    sink = Sink(job, name, fields, wkb_type(REVIEWED[name]), crs, LOOKS[name])
    sink.add((entry.geometry, list(entry.values.values())) for entry in renewed.rows)
    for entry in renewed.drawn:
        parts = _flat(entry, crs).asGeometryCollection() or [None]
        sink.add((part, [_value(entry, field) for field in fields]) for part in parts)
    sink.close()


def _read(job: Job, target: Destination) -> list[Entry]:
    """The rows that are there, if any is reviewed. The run fails if the marks change after this."""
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


def _marks(layer: Any) -> dict[int, list[str]]:
    return reviews_by_id(layer) if is_reviewable(layer) else {}


def _keep(
    job: Job, name: str, entries: list[Entry], fields: list[Any], crs: Any, aside: Destination
) -> None:
    """They may be from another place, so they stay in their own CRS if they have one."""
    systems = [entry.crs for entry in entries if entry.crs.isValid()] or [crs]
    crs = systems[0] if all(each == systems[0] for each in systems) else wgs84()
    kind = QgsWkbTypes.multiType(wkb_type(REVIEWED[name]))
    sink = Sink(job, name, fields, kind, crs, LOOKS[name], target=aside)
    sink.add((_flat(entry, crs), [_value(entry, field) for field in fields]) for entry in entries)
    sink.close()


def _flat(entry: Entry, crs: Any) -> Any:
    """Its geometry as multi-part, without the heights that KML adds."""
    if not (geometry := entry.geometry_in(crs)).isEmpty():
        geometry.convertToMultiType()
        geometry.get().dropZValue()
    return geometry


def _value(entry: Entry, field: Any) -> Any:
    if is_text(field):
        return entry.text(field.name()) or None
    number = as_number(entry.values.get(field.name()))
    return None if math.isinf(number) else field.convertCompatible(number)


def _in_words(aside: Destination) -> str:
    where = aside.table or aside.uri
    if aside.place:
        where = tr("the table “{name}” of {path}").format(name=aside.place.table, path=aside.place)
    return without_passwords(str(where))
