"""The work of ``flatnorm:areabetween``."""

from __future__ import annotations

from qgis.core import QgsProcessingException

from ....core.shapes import LooseEndsError, enclose, total_area
from ....core.wording import verdicts
from ...about import tr
from ...inputs.lines import open_sources, read_inputs
from ...inputs.preparing import merged
from ...outputs.project.presentation import AREA
from ...outputs.writing.writer import write
from ...running.job import Job


def run(job: Job) -> None:
    inputs = merged(job, read_inputs(job, open_sources(job)))
    runner = job.runner(inputs.size).stage(0.05, 0.9)
    try:
        patches = runner.call(enclose, *inputs.layers, job.get("Enum", "ORIENTATION"))
    except LooseEndsError as error:
        places = [f"({x:.10g}, {y:.10g})" for x, y in inputs.plane.unproject(error.points[:6])]
        message = tr(
            "{layers}: the layers' ends differ at {count} places, so they enclose no area. Look at "
            "{places} in the reference's CRS. Snap the ends together, check the direction of the "
            "lines, or use Compare line networks."
        )
        raise QgsProcessingException(
            message.format(layers=job.subject, count=len(error.points), places=", ".join(places))
        ) from None
    write(job, "PATCHES", patches, inputs.plane, "Polygon", AREA)
    job.results["PATCH_AREA"] = total_area(patches)
    job.verdict = verdicts.of_enclosure(total_area(patches))
