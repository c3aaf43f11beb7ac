"""Lists of numbers, as users type them."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingException

from ..about import tr
from .job import Job


def read_lengths(job: Job, name: str) -> list[float]:
    """A list of positive lengths, typed as text. Repeats are dropped."""
    text, values = job.get("String", name), []
    for word in re.split(r"\s*[,;]\s*|\s+", text.strip().rstrip(",;")):
        # A leading zero as in 1,000 gives away a thousands separator.
        plain = re.fullmatch(r"(?!0\d)(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word)
        if not plain or not 0 < float(word) < float("inf"):
            raise QgsProcessingException(
                tr(
                    "{parameter} must be a list of positive numbers, such as 10, 25.5, 1000. "
                    "“{word}” in “{text}” is not one."
                ).format(parameter=job.label(name), word=word, text=text)
            )
        values.append(float(word))
    job.say(f"{job.label(name)}: " + "; ".join(f"{value:g}" for value in values))
    return list(dict.fromkeys(values))
