"""Limits on the counts that a slip of the finger can make endless."""

from __future__ import annotations

from math import prod

from qgis.core import QgsProcessingException

from ..about import tr
from .job import Job

#: Over all radii. Each is two comparisons, and a thousand fix a mean to 3% of the spread.
MAX_TRIALS = 10_000
#: In one list. Each scale, size or radius repeats the whole study.
MAX_LIST = 1000


def read_count(job: Job, name: str) -> int:
    """A whole number as it was typed; ``parameterAsInt`` misreads one beyond 32 bits."""
    value = job.get("Double", name)
    if not abs(value) < float("inf"):
        raise QgsProcessingException(tr("{name} must be a number.").format(name=job.label(name)))
    return int(value + 0.5)


def check_product(job: Job, what: str, limit: int, **factors: int) -> None:
    """Refuse a product of counts over the limit. Each is given under its parameter's name."""
    if (total := prod(factors.values())) > limit:
        terms = " × ".join(f"{count:,} for {job.label(name)}" for name, count in factors.items())
        message = tr("That would be {total:,} {what}, and the limit is {limit:,}: {terms}.")
        raise QgsProcessingException(
            message.format(total=total, what=what, limit=limit, terms=terms)
        )
