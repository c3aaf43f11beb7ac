"""Reading the parameters that say which fields go across, and how."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException

from ....core.conflation import Carrying, as_rule
from ....core.errors import FlatNormError
from ...about import tr
from ...inputs.source import Source
from ...running.job import Job
from ..match.columns import chosen_names, field_named
from .earlier import own_fields
from .pair_lists import split_pairs

_DECIMAL_MARKS = None, ".", ","


def read_options(job: Job, source: Source) -> tuple[Carrying, list[Any]]:
    """The options, with names as the source spells them, and the fields to transfer."""

    def spelled(name: str, parameter: str) -> str:
        return str(field_named(source, name, parameter).name())

    try:
        rules = {
            spelled(a, "FIELD_RULES"): as_rule(b) for a, b in _pairs(job, "FIELD_RULES", "aadt=3")
        }
    except FlatNormError as error:
        raise QgsProcessingException(f"{job.label('FIELD_RULES')}: {error}") from None
    pairs = _pairs(job, "OPPOSITES", "left=right")
    opposites = [(spelled(a, "OPPOSITES"), spelled(b, "OPPOSITES")) for a, b in pairs]
    oneway = spelled(job.get("String", "ONEWAY"), "ONEWAY") if job.wants("ONEWAY") else None
    mark = _DECIMAL_MARKS[job.get("Enum", "DECIMAL_MARK")]
    carrying = Carrying(job.get("Enum", "RULE"), rules, oneway, opposites, mark)

    fields = source.features.fields()
    names = [spelled(name, "FIELDS") for name in chosen_names(job, "FIELDS")]
    ours = own_fields(source).values()
    names = names or [field.name() for index, field in enumerate(fields) if index not in ours]
    names = list(dict.fromkeys([*names, *rules, *filter(None, [oneway])]))
    if not names:
        raise source.error(tr("it has no fields to transfer."))
    return carrying, [fields.field(name) for name in names]


def _pairs(job: Job, parameter: str, example: str) -> list[tuple[str, str]]:
    pairs = split_pairs(job.get("String", parameter))
    for first, second in pairs:
        if not (first and second):
            message = tr(
                "{parameter} must be pairs such as {example}, with ; between, not “{text}”."
            )
            words = {"parameter": job.label(parameter), "example": example, "text": first or second}
            raise QgsProcessingException(message.format(**words))
    return pairs
