"""The work of ``flatnorm:transfer``."""

from __future__ import annotations

import numpy as np
import shapely

from ....core.conflation import Passage
from ....core.wording import verdicts
from ...inputs.lines import open_sources
from ...running.job import Job
from ..match.pairing import pair_up
from .corrections import Review
from .fields import SourceFields
from .options import read_options
from .writing import write_output, write_unused


def run(job: Job) -> None:
    target, source = sources = open_sources(job, ("TARGET", "SOURCE"))
    fields = SourceFields(source, *read_options(job, source))
    for field in fields.carried.values():
        for caution in field.cautions:
            job.warn(source.describe(caution))
    review = Review(job) if job.wants("CORRECTIONS") else None
    partnering, plane = pair_up(job, sources)
    if review:
        partnering = review.apply(partnering, sources, plane)
    switches = job.get("Boolean", "SAME_WAY"), job.get("Boolean", "SPLIT")
    passage = Passage(
        partnering, fields.carried, fields.ids, job.get("Double", "MIN_SHARE"), *switches
    )
    for caution in passage.cautions:
        job.warn(target.describe(caution))

    job.progress(0.85)
    if job.wants("OUTPUT"):
        write_output(job, target, fields, passage, plane)
    job.progress(0.95)
    if job.wants("UNUSED"):
        write_unused(job, source, fields, passage, plane)
    _sum_up(job, passage, len(target))


def _sum_up(job: Job, passage: Passage, features: int) -> None:
    ids, left = passage.target_ids, float(shapely.length(passage.unused.geometries).sum())
    paired = np.array([x is not None for x in passage.partners["source_id"]], bool)
    job.results.update(MATCHED_COUNT=len(np.unique(ids[passage.valued])), UNUSED_LENGTH=left)
    count = max(len(np.unique(ids)), features)
    job.verdict = verdicts.of_transfer(ids, passage.valued, paired, count, left)
