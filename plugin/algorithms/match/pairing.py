"""Finding the partners of two inputs, for ``match`` and ``transfer``."""

from __future__ import annotations

import math

from qgis.core import QgsFeatureRequest

from ....core.conflation.partnering import Partnering, find_partners
from ....core.geometry.segments import Segments
from ....core.preparing.aligning import largest_shift
from ...about import tr
from ...inputs.lines import Inputs, read_inputs
from ...inputs.preparing import around_area
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...running.job import Job
from ..align.wording import describe_move


def pair_up(
    job: Job, sources: list[Source], moved_over: float = math.inf
) -> tuple[Partnering, Plane]:
    scale, align = job.length("SCALE"), job.get("Boolean", "ALIGN")
    # If the job is clearly large, the worker starts up while the layers are read.
    job.runner(2 * sum(map(len, sources)))
    inputs = read_inputs(job, sources)
    layers, area = inputs.layers, None
    if job.wants("AREA"):
        candidate, area = around_area(job, inputs, largest_shift(scale))
        layers = [_whole_reference(inputs), candidate]
    runner = job.runner(inputs.work(scale)).stage(0.1, 0.8)
    found = runner.call(find_partners, *layers, scale, align, moved_over, area)

    if found.alignment and found.alignment.moves:
        message = tr("it was paired as if moved {how}.")
        job.say(sources[1].describe(message.format(how=describe_move(found.alignment))))
    if not len(found.stretches):
        message = tr(
            "{layers}: no line has a partner. Check that the layers show one network, or try a "
            "larger scale (SCALE)."
        )
        job.warn(message.format(layers=job.subject))
    return found, inputs.plane


def _whole_reference(inputs: Inputs) -> Segments:
    """The features that reach into the area, unclipped: distances count from their starts."""
    source = inputs.sources[0]
    request = QgsFeatureRequest().setFilterFids(list(set(inputs.layers[0].ids.tolist())))
    return inputs.plane.segments(Segments.join(list(source.segment_batches(request))), source)
