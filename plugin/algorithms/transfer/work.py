"""The work of ``flatnorm:transfer``."""

from __future__ import annotations

from functools import partial

import numpy as np
import shapely

from ....core.arrays import run_starts
from ....core.conflation import Passage
from ....core.parallel import interruptibly
from ....core.wording import verdicts
from ...inputs.lines import open_sources
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...running.job import Job
from ..match.pairing import partners_of
from .corrections import Review
from .fields import SourceFields
from .options import read_options
from .writing import ValuedTarget, write_unused


def run(job: Job) -> None:
    target, source = sources = open_sources(job, ("TARGET", "SOURCE"))
    fields = SourceFields(source, *read_options(job, source))
    for field in fields.carried.values():
        for caution in field.cautions:
            job.warn(source.describe(caution))
    output = ValuedTarget(job, target, fields) if job.wants("OUTPUT") else None
    passage, plane = _find_passage(job, sources, fields, output)
    for caution in passage.cautions:
        job.warn(target.describe(caution))

    job.progress(0.75)
    if output:
        output.write(passage, plane)
    job.progress(0.95)
    if job.wants("UNUSED"):
        write_unused(job, source, fields, passage, plane)
    _sum_up(job, passage, len(target))


def _find_passage(
    job: Job, sources: list[Source], fields: SourceFields, output: ValuedTarget | None
) -> tuple[Passage, Plane]:
    """The lines and their matches are let go after this, which leaves room to write."""
    review = Review(job) if job.wants("CORRECTIONS") else None
    partnering, plane = partners_of(job, sources, meanwhile=output.begin if output else None)
    if review:
        partnering = review.apply(partnering, sources, plane)
    options = (
        job.get("Double", "MIN_SHARE"),
        job.get("Boolean", "SAME_WAY"),
        job.get("Boolean", "SPLIT"),
    )
    passage = partial(Passage, partnering, fields.carried, fields.ids, *options)
    return interruptibly(passage, job.stage(0.7, 0.75), job.runner().idle), plane


def _sum_up(job: Job, passage: Passage, features: int) -> None:
    ids, left = passage.target_ids, float(shapely.length(passage.unused.geometries).sum())
    paired = ~np.ma.getmaskarray(passage.partners["source_id"])
    job.results.update(MATCHED_COUNT=int(run_starts(ids[passage.valued]).sum()), UNUSED_LENGTH=left)
    count = max(int(run_starts(ids).sum()), features)
    job.verdict = verdicts.of_transfer(ids, passage.valued, paired, count, left)
