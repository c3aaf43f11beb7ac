"""The fields that a user names, and their values in a form that the core can compare."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import FIELD_NAMES
from ...inputs.attributes import as_text
from ...inputs.source import Source
from ...running.job import Job


def chosen_names(job: Job, parameter: str) -> list[str]:
    """Each once, in the order given."""
    if not job.wants(parameter):
        return []
    return list(dict.fromkeys(name for name in job.get(FIELD_NAMES, parameter) if name))


def field_named(source: Source, name: str, parameter: str) -> Any:
    fields = source.features.fields()
    if (index := fields.lookupField(name)) < 0:
        message = tr("it has no field “{field}” ({parameter}).")
        raise source.error(message.format(field=name, parameter=parameter))
    return fields.at(index)


def comparable(value: Any) -> Any:
    """Numbers and text stay as they are. Dates, lists and bytes become text; NULL is None."""
    return value if isinstance(value, (int, float, str)) else as_text(value)


def read_column(source: Source, field: Any) -> dict[int, Any]:
    return {fid: comparable(value) for fid, value in source.values(field.name()).items()}
