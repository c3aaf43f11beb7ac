"""Reading ``ONLY``: the rows that a review has marked to fix."""

from __future__ import annotations

import numpy as np
import shapely

from ....core.merging import IN_BOTH
from ....core.wording import cautions, verdicts
from ...about import tr
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...marks import TO_FIX
from ...marks.layers import output_of, text_or_blank
from ...running.job import Job


class Marked:
    """Made before the work starts, so that a wrong layer is refused at once."""

    def __init__(self, job: Job) -> None:
        self._source = source = Source(job, "ONLY")
        has_marks = source.features.fields().lookupField("review") >= 0
        if output_of(source.features) not in ("CHANGES", "BREAKS", "DOUBTS") or not has_marks:
            raise source.error(tr("it is not a layer of changes or breaks: it lacks their fields."))
        marks = source.values("review")
        self._ids = [fid for fid in marks if text_or_blank(marks[fid]).strip().lower() == TO_FIX]

    def shapes(self, plane: Plane) -> np.ndarray:
        """One for each marked row, in metres; None if it asks for nothing that a merge does."""
        source, kinds = self._source, self._source.values("kind", self._ids)
        found = {fid: shape for batch in source.shapes() for fid, shape in zip(*batch)}
        shapes = np.full(len(self._ids), None, object)
        shapes[:] = [None if kinds[fid] in IN_BOTH else found[fid] for fid in self._ids]
        return shapely.transform(shapes, lambda xy: plane.project(xy, source) if len(xy) else xy)

    def account_for(self, applied: np.ndarray) -> list[str]:
        """Warn of the rows that were not applied, and give a sentence for the verdict."""
        source, left = self._source, [fid for fid, done in zip(self._ids, applied) if not done]
        ranks = list(map(text_or_blank, source.values("rank", left).values())) if left else []
        if warning := cautions.unapplied(len(applied), ranks):
            source.job.warn(source.describe(warning))
        return verdicts.of_marked(applied)
