"""The work of ``flatnorm:hausdorff``."""

from __future__ import annotations

import numpy as np
import shapely

from ....core.geometry import Features, measure_hausdorff
from ....core.wording import verdicts
from ...inputs.lines import open_sources, read_inputs
from ...inputs.preparing import merged
from ...outputs.project.presentation import Look
from ...outputs.writing.writer import write
from ...running.job import Job
from ...styling import styles


def run(job: Job) -> None:
    inputs = merged(job, read_inputs(job, open_sources(job), one_mesh=False), warn=False)
    result = job.runner(inputs.size).stage(0.1, 0.95).call(measure_hausdorff, *inputs.layers)
    kinds = ["reference_to_candidate", "candidate_to_reference"]
    sides = [getattr(result, kind) for kind in kinds]
    distances = [side.distance for side in sides]
    fields = {"kind": np.array(kinds), "length_m": np.array(distances)}
    lines = Features(shapely.linestrings([side.line for side in sides]), fields)
    write(job, "OUTPUT", lines, inputs.plane, "LineString", Look(styles.farthest))
    job.results.update(zip(map(str.upper, kinds), distances), HAUSDORFF=result.distance)
    job.verdict = verdicts.of_hausdorff(result)
