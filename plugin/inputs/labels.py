"""The names of a layer's lines, for the rows of changes."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.changes import Changes
from ...core.geometry import Features
from ..about import tr
from ..running.job import Job
from .attributes import as_text
from .source import Source

_PARAMETERS = ("REFERENCE_LABEL", "CANDIDATE_LABEL")


class Labels:
    """Made before the work starts, so that a wrong field is refused at once."""

    def __init__(self, job: Job, sources: Sequence[Source]) -> None:
        self.sources = sources
        self._fields = [_field(job, name, source) for name, source in zip(_PARAMETERS, sources)]

    def names(self, layer: int, ids: list[int]) -> dict[int, str]:
        field = self._fields[layer]
        values = self.sources[layer].values(field, ids) if field and ids else {}
        return {fid: _text(value) for fid, value in values.items()}

    def put_on(self, changes: Changes) -> Features:
        layers = range(len(self.sources))
        return changes.labelled([self.names(k, changes.lines_of(k).tolist()) for k in layers])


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
