"""The outputs that ``compare`` and ``comparetiled`` share."""

from __future__ import annotations

from collections.abc import Collection

from ...core.changes.findings import Findings
from ...core.changes.rows import rank_changes
from ...core.changes.scores import LineScores
from ...core.changes.sizes import seam_tolerance
from ...core.geometry.features import Features
from ...core.summary import Settings, Totals
from ..inputs.labels import Labels
from ..inputs.projection import Plane
from ..inputs.source import Source
from ..running.job import Job
from ..wording import verdict
from .project.presentation import LOOKS
from .writing.carrier import Carrier
from .writing.reviewed import write_reviewed
from .writing.writer import fields_of, values_of

#: Each output's geometry type. Its name in lower case is the layer's in a ``Summary``.
LAYER_TYPES = {"RESIDUAL": "LineString", "PATCHES": "Polygon", "MESH": "Polygon"}
SCORED = ("REFERENCE_SCORED", "CANDIDATE_SCORED")


def comparison_settings(job: Job, also: Collection[str] = ()) -> Settings:
    """Asks the workers for the layers that the user wants, and these."""
    wanted = {name.lower() for name in LAYER_TYPES if job.wants(name)} | set(also)
    wanted |= {"scores"} if any(map(job.wants, SCORED)) else set()
    moved_over = job.distance("MOVED_OVER")
    return Settings(job.length("SCALE"), job.get("Enum", "ORIENTATION"), wanted, moved_over)


def write_changes(job: Job, findings: Findings, labels: Labels, plane: Plane) -> Features:
    """The rows, which the verdict and the report name even if the layer is not wanted."""
    changes = labels.put_on(rank_changes(findings, seam_tolerance(job.length("SCALE"))))
    write_reviewed(job, "CHANGES", changes, plane)
    return changes


def conclude(job: Job, totals: Totals, changes: Features) -> None:
    set_numbers(job, totals)
    job.verdict = verdict(totals, job.length("SCALE"), changes)


def set_numbers(job: Job, totals: Totals) -> None:
    """Each number output is the attribute of its name."""
    job.results.update(
        {name: float(getattr(totals, name.lower())) for name in job.algorithm.numbers()}
    )


def write_scored(job: Job, name: str, source: Source, scores: LineScores, plane: Plane) -> None:
    """Every feature of the source; one that was not measured has NULL scores."""
    if not job.wants(name):
        return
    ours = {"matched": scores.matched, "offset_m": scores.offset, "covered": scores.covered}
    carrier = Carrier(job, name, source, plane, fields_of(ours), fixed=("matched", "offset_m"))
    values, unmeasured = dict(zip(scores.ids.tolist(), values_of(ours))), [None] * len(ours)
    rows = ((f, f.geometry(), values.get(f.id(), unmeasured)) for f in source.iterate())
    carrier.write(rows, LOOKS[name])
