"""What ``compare`` says of its inputs and of what it did to them."""

from __future__ import annotations

import numpy as np

from ....core.pipeline import Prepared
from ....core.studies import Squares, WholeAndRegions, shares_outside
from ...about import tr
from ...inputs.lines import warn_if_much_outside
from ...inputs.preparing import tell_common_ground, warn_of_repeats
from ...inputs.source import Source
from ...running.job import Job
from ..align.wording import describe_move

#: In scales. A smaller offset adds a little to the score, but leaves the changes as they are.
_HARMFUL = 0.2


def advise_before(job: Job, sources: list[Source], prepared: Prepared) -> None:
    if (alignment := prepared.alignment) and not alignment.related:
        message = tr("{layers}: no offset makes the layers agree, so they are compared unmoved.")
        job.warn(message.format(layers=job.subject))
    elif alignment and alignment.moves:
        job.say(tr("The candidate was aligned: moved {how}.").format(how=describe_move(alignment)))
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
        message = tr(
            "{layers}: the layers are systematically apart. The candidate would fit if moved "
            "{how}. To leave that offset out of the comparison, align it first (ALIGN)."
        )
        tell = job.warn if found.offset.distance > _HARMFUL * job.length("SCALE") else job.say
        tell(message.format(layers=job.subject, how=describe_move(found.offset)))
