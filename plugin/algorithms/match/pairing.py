"""Finding the partners of two inputs, for ``match``, ``transfer`` and ``merge``."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Callable

from ....core.conflation import PairingOptions, Partnering, find_partners
from ....core.wording import cautions, verdicts
from ...about import tr
from ...inputs.classes import read_classes
from ...inputs.lines import Inputs, read_inputs
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...outputs.comparison import suggest_scale
from ...running.cluster import hire_for
from ...running.job import Job

Meanwhile = Callable[[Plane], Iterator[bool]]

#: So many features are a tile's worth of work, however short they are.
_FILL_A_TILE = 200_000


def partners_of(
    job: Job,
    sources: list[Source],
    moved_over: float = math.inf,
    meanwhile: Meanwhile | None = None,
) -> tuple[Partnering, Plane]:
    found, inputs = read_and_pair(job, sources, moved_over, meanwhile=meanwhile)
    return found, inputs.plane


def read_and_pair(
    job: Job,
    sources: list[Source],
    moved_over: float = math.inf,
    until: float = 0.7,
    meanwhile: Meanwhile | None = None,
) -> tuple[Partnering, Inputs]:
    """The progress bar gets as far as ``until``. ``meanwhile`` gives steps for idle moments."""
    scale, align = job.length("SCALE"), job.get("Boolean", "ALIGN")
    tile_size, hire = job.distance("TILE_SIZE"), hire_for(job, 0.1, until)
    # If the job is clearly large, workers start up while the layers are read.
    features = sum(map(len, sources))
    hire(2 * features, 1 + features // _FILL_A_TILE)
    classes, inputs = read_classes(job, sources), read_inputs(job, sources, one_mesh=False)
    options = PairingOptions(scale, align, moved_over, inputs.area, classes, tile_size)
    if meanwhile:
        job.meanwhile = meanwhile(inputs.plane)
    found = find_partners(inputs.given, options, hire)

    if found.tile_count > 1:
        job.say(tr("The lines were paired in {count:,} tiles.").format(count=found.tile_count))
    if found.alignment and found.alignment.moves:
        message = tr("it was paired as if moved {how}.")
        job.say(sources[1].describe(message.format(how=verdicts.describe_move(found.alignment))))
    suggest_scale(job, found.suggested_scale)
    if warning := cautions.no_partners(len(found.matches), found.suggested_scale):
        job.warn(f"{job.subject}: {warning}")
    return found, inputs
