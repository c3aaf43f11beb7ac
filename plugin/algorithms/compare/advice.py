"""What ``compare`` says of its inputs and of what it did to them."""

from __future__ import annotations

import numpy as np

from ....core.pipeline import Prepared
from ....core.studies import Squares, WholeAndRegions, shares_outside
from ....core.wording import cautions, verdicts
from ...about import tr
from ...inputs.lines import warn_if_much_outside
from ...inputs.preparing import tell_common_ground, warn_of_repeats
from ...inputs.source import Source
from ...running.job import Job


def advise_before(job: Job, sources: list[Source], prepared: Prepared) -> None:
    if warning := cautions.unaligned(alignment := prepared.alignment):
        job.warn(f"{job.subject}: {warning}")
    elif alignment and alignment.moves:
        how = verdicts.describe_move(alignment)
        job.say(tr("The candidate was aligned: moved {how}.").format(how=how))
    warn_of_repeats(job, sources, prepared.whole)
    if job.get("Boolean", "COMMON_GROUND"):
        lengths = [[layer.length for layer in pair] for pair in (prepared.layers, prepared.whole)]
        tell_common_ground(job, sources, *np.array(lengths))
    else:
        for source, share in zip(sources, shares_outside(prepared.whole, job.length("SCALE"))):
            warn_if_much_outside(job, source, share)


def advise_after(job: Job, found: WholeAndRegions, squares: Squares) -> None:
    if found.no_regions:
        job.warn(tr("No regions were scored.") + f" {found.no_regions}")
    elif len(found.regions) < squares.count:
        message = tr(
            "Only the first {count} of {asked} regions were scored: the lines cross so often that "
            "the rest would take longer than the whole comparison. Score regions "
            "(flatnorm:scoreregions) scores as many as you ask for."
        )
        job.warn(message.format(count=len(found.regions), asked=squares.count))
    if found.offset:
        tell = job.warn if cautions.is_harmful(found.offset, job.length("SCALE")) else job.say
        tell(f"{job.subject}: {cautions.offset(found.offset)}")
