"""The work of ``flatnorm:exporttasks``."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from qgis.core import QgsProcessingException

from ...about import tr
from ...inputs.source import Source
from ...marks import TO_FIX
from ...marks.entries import Entry
from ...marks.layers import is_reviewable, reviews_by_id
from ...outputs.destinations.destination import Destination
from ...outputs.destinations.places import Place
from ...outputs.destinations.refusals import being_edited
from ...outputs.destinations.reloading import reload_layers
from ...outputs.drafts.staging import blaming
from ...outputs.drafts.verifying import check_room
from ...outputs.writing.field_names import inherited_fields
from ...running.job import Job
from ...running.values import unwrap
from . import MARKS
from .geojson import Json, collection, geometry_of
from .instructions import instruction
from .rows import in_degrees, marked_rows

_INSTRUCTION = "instruction"


def run(job: Job) -> None:
    source = Source(job, "INPUT")
    job.subject = source.name
    marks = _chosen_marks(job)
    place = Place.at(job.get("FileOutput", "OUTPUT"))
    target = Destination.parsed(tr("Tasks"), place.given, job.context)
    with blaming(target.title, place):
        _check(job, place, target)

    rows, total = marked_rows(source, {MARKS[mark] for mark in marks})
    tasks = list(_tasks(source, rows))
    with blaming(target.title, place):
        draft = job.staging.draft(place)
        draft.path.write_bytes(collection(tasks).encode(errors="replace"))
        check_room(draft.folder)
    job.afterwards.append(partial(reload_layers, [(target, None)]))
    job.results.update(OUTPUT=place.given, TASK_COUNT=len(tasks))

    chosen = tr(" or ").join(f"“{mark}”" for mark in marks)
    if not rows:
        message = tr("no row is {marks}. Mark some, or export other marks (MARKS).")
        job.warn(source.describe(message.format(marks=chosen)))
    headline = tr("Tasks in {file}: {count:,}, for the rows that are {marks}, of {total:,} in all.")
    job.verdict = [
        headline.format(file=place.path.name, count=len(tasks), marks=chosen, total=total)
    ]


def _chosen_marks(job: Job) -> list[str]:
    """QGIS would take the default in place of a choice that it does not know."""
    given = unwrap(job.parameters.get("MARKS"), job.context)
    if not isinstance(given, (list, tuple)):
        given = [] if given in (None, "") else str(given).split(",")
    numbered = {str(number): name for number, name in enumerate(MARKS)}
    names = [numbered.get(text, text) for text in (str(mark).strip() for mark in given)]
    if unknown := [name for name in names if name not in MARKS]:
        message = tr("{parameter} has no choice “{mark}”. Its choices are: {marks}.")
        raise QgsProcessingException(
            message.format(parameter=job.label("MARKS"), mark=unknown[0], marks=", ".join(MARKS))
        )
    return names or [TO_FIX]


def _check(job: Job, place: Place, target: Destination) -> None:
    """Earlier tasks may be replaced, and a review may not."""
    if place.path.suffix.lower() not in (".geojson", ".json"):
        raise QgsProcessingException(tr("its name must end in .geojson or .json"))
    if fault := being_edited(job, target):
        raise QgsProcessingException(fault)
    with target.earlier() as layer:
        is_review = is_reviewable(layer) and layer.fields().lookupField(_INSTRUCTION) < 0
        if is_review and reviews_by_id(layer):
            raise QgsProcessingException(tr("that would erase a review. Choose another file"))


def _tasks(source: Source, rows: list[Entry]) -> Iterator[tuple[str, Json, Json]]:
    job = source.job
    reference = job.get("String", "REFERENCE_NAME").strip() or tr("the reference")
    candidate = job.get("String", "CANDIDATE_NAME").strip() or tr("the candidate")
    own = source.features.fields().names()
    fields = inherited_fields(source, "", ("", ""), [_INSTRUCTION], repeated=False)
    for done, (row, parts) in enumerate(in_degrees(source, rows)):
        job.progress(done / len(rows))
        properties = {field.name(): row.values[old.lower()] for field, old in zip(fields, own)}
        properties[_INSTRUCTION] = instruction(row, reference, candidate)
        yield row.text("kind"), geometry_of(parts), properties
