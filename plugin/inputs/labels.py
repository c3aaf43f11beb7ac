"""The names of a layer's lines, for the rows of changes."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.changes import Changes
from ...core.geometry import Features
from ..about import tr
from .attributes import as_text
from .source import Source


class Labels:
    """Made before the work starts, so that a wrong field is refused at once."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources = sources
        self._fields = [field_or_usual(x, f"{x.parameter}_LABEL", ["name"]) for x in sources]

    def names(self, layer: int, ids: list[int]) -> dict[int, str]:
        field, source, names = self._fields[layer], self.sources[layer], dict[int, str]()
        for rows in source.rows_at([source.index_of(field)], ids) if field else ():
            names.update(zip(rows.ids.tolist(), map(in_words, *rows.columns)))
        return names

    def put_on(self, changes: Changes) -> Features:
        layers = range(len(self.sources))
        return changes.labelled([self.names(k, changes.lines_of(k).tolist()) for k in layers])


def field_or_usual(source: Source, parameter: str, usual: Sequence[str]) -> str | None:
    """The field that a parameter names, or else the first of the usual ones, in any case."""
    names, job = source.features.fields().names(), source.job
    asked = job.get("String", parameter) if job.wants(parameter) else ""
    for wanted in [asked] if asked else usual:
        if found := [name for name in names if name.lower() == wanted.lower()]:
            return wanted if wanted in found else found[0]
    if asked:
        message = tr("it has no field “{field}” ({parameter}).")
        raise source.error(message.format(field=asked, parameter=parameter))
    return None


def in_words(value: object) -> str:
    if isinstance(value, (list, dict)):
        value = as_text(value)
    elif hasattr(value, "toPyDate"):
        value = value.toPyDate()
    return "" if value is None else str(value).strip()
