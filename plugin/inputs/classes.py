"""The field that says what sort of line each feature is."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.changes import Classes
from ..about import tr
from ..running.job import Job
from .labels import field_or_usual, in_words
from .source import Source


def read_classes(job: Job, sources: Sequence[Source]) -> Classes | None:
    if job.parameters.get("USE_CLASSES") is not None and not job.get("Boolean", "USE_CLASSES"):
        return None
    fields = [
        field_or_usual(source, f"{source.parameter}_CLASS", Classes.USUAL_FIELDS)
        for source in sources
    ]
    values: list[dict[int, str]] = [{}, {}]
    for layer, (source, field) in enumerate(zip(sources, fields)):
        if field:
            message = tr("its field “{field}” says what sort of line each feature is.")
            job.say(source.describe(message.format(field=field)))
            values[layer] = {fid: in_words(value) for fid, value in source.values(field).items()}
            job.progress()
    return Classes.of(*values)
