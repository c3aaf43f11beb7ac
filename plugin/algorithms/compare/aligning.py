"""``ALIGN`` in ``compare``, and the advice to use it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ....core.alignment.field import Field
from ....core.alignment.search import Alignment, find_alignment
from ....core.geometry.segments import Segments
from ....core.parallel.scheduling import Runner
from ....core.preparing.aligning import largest_shift, moved_into
from ...about import tr
from ...inputs.lines import Inputs
from ...inputs.preparing import around_area
from ...running.job import Job
from ..align.wording import describe_move

#: In scales. A smaller offset adds a little to the score, but leaves the changes as they are.
_HARMFUL = 0.2


@dataclass(frozen=True)
class Move:
    field: Field
    unmoved: Segments  #: the line that is compared, where it was given


def aligned(job: Job, inputs: Inputs, runner: Runner) -> tuple[Inputs, Move | None]:
    """The inputs with the candidate moved, and the move if there was one."""
    reference, candidate = inputs.layers
    limit = largest_shift(job.length("SCALE"))
    found = runner.call(find_alignment, reference, candidate, limit, 0)
    if not found.related:
        message = tr("{layers}: no offset makes the layers agree, so they are compared unmoved.")
        job.warn(message.format(layers=job.subject))
    if not found.moves:
        return inputs, None
    job.say(tr("The candidate was aligned: moved {how}.").format(how=describe_move(found)))
    candidate, area = around_area(job, inputs, limit)
    unmoved, moved = moved_into(candidate, found.field, area)
    return replace(inputs, layers=[reference, moved]), Move(found.field, unmoved)


def warn_if_offset(job: Job, found: Alignment | None) -> None:
    """``found`` is from ``systematic_offset``."""
    if found:
        message = tr(
            "{layers}: the layers are systematically apart. The candidate would fit if moved "
            "{how}. To leave that offset out of the comparison, align it first (ALIGN)."
        )
        tell = job.warn if found.distance > _HARMFUL * job.length("SCALE") else job.say
        tell(message.format(layers=job.subject, how=describe_move(found)))
