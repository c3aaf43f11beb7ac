"""The outputs that ``compare`` and ``comparetiled`` share."""

from __future__ import annotations

from ...core.changes.scores import LineScores
from ...core.summary import Totals
from ..inputs.projection import Plane
from ..inputs.source import Source
from ..running.job import Job
from .carrying import Carrier
from .presentation import LOOKS
from .writing import fields_of, values_of

#: Each output's geometry type. Its name in lower case is the layer's in a ``Summary``.
LAYER_TYPES = {"RESIDUAL": "LineString", "PATCHES": "Polygon", "MESH": "Polygon"}
SCORED = ("REFERENCE_SCORED", "CANDIDATE_SCORED")


def set_numbers(job: Job, totals: Totals) -> None:
    """Each number output is the attribute of its name."""
    job.results.update(
        {name: float(getattr(totals, name.lower())) for name in job.algorithm.numbers()}
    )


def write_scored(job: Job, name: str, source: Source, scores: LineScores, plane: Plane) -> None:
    """Every feature of the source; one that was not measured has NULL scores."""
    if not job.wants(name):
        return
    ours = {"matched": scores.matched, "offset_m": scores.offset}
    carrier = Carrier(job, name, source, plane, fields_of(ours), fixed=("matched", "offset_m"))
    values, unmeasured = dict(zip(scores.ids.tolist(), values_of(ours))), [None] * len(ours)
    rows = ((f, f.geometry(), values.get(f.id(), unmeasured)) for f in source.iterate())
    carrier.write(rows, LOOKS[name])
