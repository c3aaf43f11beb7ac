"""The work of ``flatnorm:scalesweep``."""

from __future__ import annotations

import numpy as np

from ....core.studies import study_scales
from ...about import tr
from ...inputs.lines import open_sources, read_inputs, warn_if_footprints_differ
from ...inputs.preparing import merged
from ...outputs.writing.writer import write_table
from ...running.job import Job
from ...running.number_lists import read_lengths

#: At this many times the scale that fills them, gaps add little to the score.
_LENIENT = 5


def run(job: Job) -> None:
    given = read_lengths(job, "SCALES") if job.get("String", "SCALES").strip() else []
    inputs = merged(job, read_inputs(job, open_sources(job)))
    orientation = job.get("Enum", "ORIENTATION")
    table, filled = study_scales(inputs.layers, given, orientation, inputs.obstacles, job.runner)
    warn_if_footprints_differ(job, inputs, table["scale_m"][len(table["scale_m"]) // 2])
    job.results["FILL_SCALE"] = filled
    job.verdict = _verdict(table, filled)
    del table["ref_m"], table["cand_m"], table["apart"]
    write_table(job, "TABLE", table, inputs.plane)
    if job.wants("REPORT"):
        from .report import write_report

        write_report(job, inputs, table, filled, job.runner(0).stage(0.9, 0.95))


def _verdict(table: dict[str, np.ndarray], filled: float | None) -> list[str]:
    scales, scores = table["scale_m"], table["score"]
    if filled is not None:
        headline = tr(
            "The gaps between the layers are filled at a scale of about {scale:g} m. Compare at "
            "that scale to be strict about position, or at {lenient:g} m to forgive these gaps."
        ).format(scale=filled, lenient=_LENIENT * filled)
    elif not table["patch_m2"].any():
        headline = tr(
            "No gaps are filled at these scales: the lines either coincide or lie too far apart."
        )
    else:
        headline = tr("The gaps are not yet all filled at {scale:g} m. Try larger scales.").format(
            scale=scales[-1]
        )
    span = tr(
        "The score goes from {first:.3f} at {small:g} m to {last:.3f} at {large:g} m "
        "(0 is identical, 1 is nothing in common)."
    )
    return [
        headline,
        span.format(first=scores[0], small=scales[0], last=scores[-1], large=scales[-1]),
    ]
