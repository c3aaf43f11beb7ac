"""The outputs that ``compare`` and ``comparetiled`` share."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from ...core.changes import LineScores, rank_changes
from ...core.geometry import Features
from ...core.pipeline import Settings, Summary, Totals
from ...core.wording import cautions, verdicts
from ..inputs.labels import Labels
from ..inputs.projection import Plane
from ..inputs.source import Source
from ..running.job import Job
from .project.presentation import LOOKS
from .writing.carrier import Carrier
from .writing.reviewed import write_reviewed
from .writing.writer import fields_of, values_of

#: Each output's geometry type. Its name in lower case is the layer's in a ``Summary``.
LAYER_TYPES = {"RESIDUAL": "LineString", "PATCHES": "Polygon", "MESH": "Polygon"}
_SCORED = ("REFERENCE_SCORED", "CANDIDATE_SCORED")


def comparison_settings(job: Job, also: Collection[str] = ()) -> Settings:
    """Asks the workers for the layers that the user wants, and these."""
    wanted = {name.lower() for name in LAYER_TYPES if job.wants(name)} | set(also)
    wanted |= {"scores"} if any(map(job.wants, _SCORED)) else set()
    return Settings(
        job.length("SCALE"),
        job.get("Enum", "ORIENTATION"),
        wanted,
        moved_over=job.distance("MOVED_OVER"),
        merge_within=job.distance("MERGE_WITHIN"),
        common_ground=job.get("Boolean", "COMMON_GROUND"),
        align=job.takes("ALIGN") and job.get("Boolean", "ALIGN"),
    )


def write_summary(job: Job, summary: Summary, labels: Labels, plane: Plane) -> Features:
    """The changes, the scored layers, the numbers and the verdict. Gives the changes."""
    scale = job.length("SCALE")
    changes = labels.put_on(rank_changes(summary.changed, scale))
    write_reviewed(job, "CHANGES", changes, plane)
    job.progress(0.95)
    for name, source, scores in zip(_SCORED, labels.sources, summary.scores):
        _write_scored(job, name, source, scores, plane)
    suggest_scale(job, summary.suggested_scale(scale))
    set_numbers(job, summary.totals)
    job.verdict = verdicts.of_comparison(summary.totals, scale, changes)
    return changes


def set_numbers(job: Job, totals: Totals) -> None:
    """Each number output that is not yet set is the attribute of its name."""
    for name in job.algorithm.numbers():
        if name not in job.results:
            job.results[name] = float(getattr(totals, name.lower()))


def suggest_scale(job: Job, scale: float | None) -> None:
    job.results["SUGGESTED_SCALE"] = scale
    if warning := cautions.small_scale(job.length("SCALE"), scale):
        job.warn(f"{job.subject}: {warning}")


def _write_scored(job: Job, name: str, source: Source, scores: LineScores, plane: Plane) -> None:
    """Every feature of the source; one that was not measured has NULL scores."""
    if not job.wants(name):
        return
    ours = {"matched": scores.matched, "offset_m": scores.offset, "covered": scores.covered}
    carrier = Carrier(job, name, source, plane, fields_of(ours), fixed=("matched", "offset_m"))
    values, unmeasured = dict(zip(scores.ids.tolist(), values_of(ours))), [None] * len(ours)

    def columns(ids: Any) -> dict[int, Any]:
        rows = (values.get(fid, unmeasured) for fid in ids.tolist())
        return dict(enumerate(zip(*rows), -len(ours)))

    carrier.copy(LOOKS[name], columns)
