"""``ALIGN`` in ``compare``, and the advice to use it."""

from __future__ import annotations

from dataclasses import replace

from ....core.alignment.glance import systematic_offset
from ....core.alignment.moving import moved_segments
from ....core.alignment.search import Alignment, find_alignment
from ....core.comparison import MAX_SHIFT
from ....core.parallel.scheduling import Runner
from ...about import tr
from ...inputs.lines import Inputs
from ...running.job import Job
from ..align.wording import describe_move

#: In scales. A smaller offset adds a little to the score, but leaves the changes as they are.
_HARMFUL = 0.2


def aligned(job: Job, inputs: Inputs, runner: Runner) -> tuple[Inputs, Alignment | None]:
    """The inputs with the candidate moved, and the alignment if there was a move."""
    reference, candidate = inputs.layers
    limit = max(MAX_SHIFT, 2 * job.length("SCALE"))
    found = runner.call(find_alignment, reference, candidate, limit, 0)
    if not found.related:
        message = tr("{layers}: no offset makes the layers agree, so they are compared unmoved.")
        job.warn(message.format(layers=job.subject))
    if not found.moves:
        return inputs, None
    job.say(tr("The candidate was aligned: moved {how}.").format(how=describe_move(found)))
    return replace(inputs, layers=[reference, moved_segments(candidate, found.field)[1]]), found


def warn_if_offset(job: Job, inputs: Inputs) -> None:
    if found := systematic_offset(inputs.layers[0], inputs.layers[1], job.stage(0, 0)):
        message = tr(
            "{layers}: the layers are systematically apart. The candidate would fit if moved "
            "{how}. To leave that offset out of the comparison, align it first (ALIGN)."
        )
        tell = job.warn if found.distance > _HARMFUL * job.length("SCALE") else job.say
        tell(message.format(layers=job.subject, how=describe_move(found)))
