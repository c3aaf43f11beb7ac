"""The field that says what sort of line each feature is."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...core.changes import Classes
from ...core.conflation import are_plain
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
    columns = [_read(source, field) for source, field in zip(sources, fields)]
    return Classes.coded(*zip(*columns))


def _read(source: Source, field: str | None) -> tuple[np.ndarray, list[str]]:
    """The features' ids, and their words. A state has millions, so each is spelled only once."""
    ids, words, spelled = [np.empty(0, np.int64)], list[str](), cache(in_words)
    if field:
        message = tr("its field “{field}” says what sort of line each feature is.")
        source.job.say(source.describe(message.format(field=field)))
        for rows in source.rows([source.index_of(field)], shapes=False):
            ids.append(rows.ids)
            words += map(spelled if are_plain(*rows.columns) else in_words, *rows.columns)
    return np.concatenate(ids), words
