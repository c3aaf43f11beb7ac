"""The options that change the layers before they are compared, and the advice to use them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.geometry.index import SegmentIndex
from ...core.geometry.segments import Segments, bounds
from ...core.preparing.aligning import near
from ...core.preparing.common_ground import on_common_ground
from ...core.preparing.merging import NEARLY, merge_copies, near_copies
from ..about import tr
from ..running.job import Job
from ..wording import distance
from .cautions import is_directed
from .lines import Inputs
from .polygons import read_union
from .source import Source

#: Street maps have a few near copies at junctions; a tenth is more than that.
_MUCH_REPEATED = 0.1


def around_area(job: Job, inputs: Inputs, reach: float) -> tuple[Segments, Any]:
    """The candidate's whole features that a move of ``reach`` could bring into ``AREA``, and it."""
    if not job.wants("AREA"):
        return inputs.layers[1], None
    source, (low, high) = inputs.sources[1], bounds(*inputs.layers)
    area = read_union(job, "AREA", inputs.plane, (low - reach, high + reach))
    whole = inputs.plane.segments(Segments.join(list(source.segment_batches())), source)
    return near(whole, area, reach), area


def merged(job: Job, inputs: Inputs, keep_ids: bool = False, warn: bool = True) -> Inputs:
    """The inputs after ``MERGE_WITHIN``. Without it, a layer that needs it earns a warning."""
    if warn:
        warn_of_repeats(job, inputs)
    if not (within := job.distance("MERGE_WITHIN")):
        return inputs
    directed = is_directed(job)
    layers = [merge_copies(x, within, directed, keep_ids, job.progress) for x in inputs.layers]
    return replace(inputs, layers=layers)


def warn_of_repeats(
    job: Job, inputs: Inputs, indexes: Sequence[SegmentIndex] | None = None
) -> None:
    """``indexes`` are those of the layers, if the caller has them."""
    if not job.distance("MERGE_WITHIN"):
        for source, index in zip(inputs.sources, indexes or map(SegmentIndex, inputs.layers)):
            gaps = near_copies(index, NEARLY)
            warn_if_repeated(job, source, float((gaps > 0).mean()), float(gaps.max()))


def warn_if_repeated(job: Job, source: Source, share: float, gap: float) -> None:
    if share > _MUCH_REPEATED:
        message = tr(
            "{share:.0%} of it nearly repeats other lines of the same layer, up to {gap} away, and "
            "each copy counts as a difference. To count them once, set MERGE_WITHIN above that."
        )
        job.warn(source.describe(message.format(share=share, gap=distance(gap))))


def on_shared_ground(job: Job, inputs: Inputs, scale: float) -> Inputs:
    """The inputs after ``COMMON_GROUND``."""
    layers: list[Segments] = list(on_common_ground(inputs.layers[0], inputs.layers[1], scale))
    lengths = np.array([[layer.length for layer in pair] for pair in (layers, inputs.layers)])
    tell_common_ground(job, inputs.sources, *lengths)
    return replace(inputs, layers=layers)


def tell_common_ground(
    job: Job, sources: list[Source], kept: np.ndarray, whole: np.ndarray
) -> None:
    for source, part, length in zip(sources, kept, whole):
        if not part:
            message = tr("none of it lies on ground that the other layer covers (COMMON_GROUND).")
            raise source.error(message)
        message = tr("{share:.0%} of it is on common ground; the rest is left out.")
        job.say(source.describe(message.format(share=min(part / length, 1))))
