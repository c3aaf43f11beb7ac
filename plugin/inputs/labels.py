"""The names of a layer's lines, for the rows of changes."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.changes.rows import Changes
from ...core.geometry.features import Features
from ..about import tr
from ..running.job import Job
from .attributes import as_text
from .source import Source

_PARAMETERS = ("REFERENCE_LABEL", "CANDIDATE_LABEL")


class Labels:
    """Made before the work starts, so that a wrong field is refused at once."""

    def __init__(self, job: Job, sources: Sequence[Source]) -> None:
        self._sources = sources
        self._fields = [_field(job, name, source) for name, source in zip(_PARAMETERS, sources)]

    def put_on(self, changes: Changes) -> Features:
        names = []
        for layer, (source, field) in enumerate(zip(self._sources, self._fields)):
            ids = changes.lines_of(layer).tolist()
            values = source.values(field, ids) if field and ids else {}
            names.append({fid: _text(value) for fid, value in values.items()})
        return changes.labelled(names)


def _field(job: Job, parameter: str, source: Source) -> str | None:
    names = source.features.fields().names()
    asked = job.get("String", parameter) if job.wants(parameter) else ""
    found = [name for name in names if name.lower() == (asked or "name").lower()]
    if asked and not found:
        message = tr("it has no field “{field}” to name its lines ({parameter}).")
        raise source.error(message.format(field=asked, parameter=parameter))
    return min(found, key=lambda name: name != (asked or "name"), default=None)


def _text(value: object) -> str:
    if isinstance(value, (list, dict)):
        value = as_text(value)
    elif hasattr(value, "toPyDate"):
        value = value.toPyDate()
    return "" if value is None else str(value).strip()
