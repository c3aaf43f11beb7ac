"""The work of ``flatnorm:decompose``."""

from __future__ import annotations

from ....core.geometry import Segments, two_way_length
from ....core.meshing import Orientation
from ....core.pipeline import Settings, compare_and_summarise
from ....core.wording import verdicts
from ...inputs.cautions import warn_if_two_way
from ...inputs.lines import open_sources, read_inputs
from ...outputs.comparison import LAYER_TYPES, set_numbers
from ...outputs.project.presentation import AREA, LINE
from ...outputs.writing.writer import write
from ...running.job import Job


def run(job: Job) -> None:
    scale = job.length("SCALE")
    inputs = read_inputs(job, open_sources(job, ("INPUT",)))
    warn_if_two_way(inputs.sources[0], two_way_length(inputs.layers[0]))
    settings = Settings(scale, Orientation.AS_DIGITIZED, ("residual", "patches"))
    layers = inputs.layers[0], Segments.empty()
    runner = job.runner(inputs.work(scale)).stage(0.05, 0.9)
    summary = runner.call(compare_and_summarise, layers, inputs.obstacles, settings, None)
    for name, look in (("RESIDUAL", LINE), ("PATCHES", AREA)):
        write(job, name, summary.layers[name.lower()], inputs.plane, LAYER_TYPES[name], look)
    set_numbers(job, summary.totals)
    job.verdict = verdicts.of_decomposition(summary.totals, scale)
