"""The options that change the layers before they are compared, and the advice to use them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.geometry import Segments
from ...core.preparing import merge_copies, repeats_in
from ...core.wording import cautions
from ..about import tr
from ..running.job import Job
from .cautions import is_directed
from .lines import Inputs
from .source import Source


def merged(job: Job, inputs: Inputs, warn: bool = True) -> Inputs:
    """The inputs after ``MERGE_WITHIN``. Without it, a layer that needs it earns a warning."""
    if warn:
        warn_of_repeats(job, inputs.sources, inputs.layers)
    if not (within := job.distance("MERGE_WITHIN")):
        return inputs
    layers = [merge_copies(x, within, is_directed(job), False, job.progress) for x in inputs.layers]
    return replace(inputs, layers=layers)


def warn_of_repeats(job: Job, sources: list[Source], layers: Sequence[Segments]) -> None:
    if job.distance("MERGE_WITHIN"):
        return  # No warning would follow, so the search is spared.
    for source, layer in zip(sources, layers):
        warn_if_repeated(job, source, *repeats_in(layer))


def warn_if_repeated(job: Job, source: Source, share: float, gap: float) -> None:
    if (warning := cautions.repeats(share, gap)) and not job.distance("MERGE_WITHIN"):
        job.warn(source.describe(warning))


def tell_common_ground(
    job: Job, sources: list[Source], kept: np.ndarray, whole: np.ndarray
) -> None:
    for source, part, length in zip(sources, kept, whole):
        if not part:
            message = tr("none of it lies on ground that the other layer covers (COMMON_GROUND).")
            raise source.error(message)
        message = tr("{share:.0%} of it is on common ground; the rest is left out.")
        job.say(source.describe(message.format(share=min(part / length, 1))))
