"""Reading a reviewed layer of matches as corrections."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.conflation import Corrections, Partnering, corrected
from ....core.errors import FlatNormError
from ...about import tr
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...marks import TO_FIX
from ...marks.layers import is_drawn, output_of, text_or_blank
from ...running.job import Job
from ..match.columns import comparable


class Review:
    """Read before the lines are paired, so that a wrong layer is refused at once."""

    def __init__(self, job: Job) -> None:
        self._source = source = Source(job, "CORRECTIONS")
        if output_of(source.features) != "MATCHES":
            raise source.error(tr("it is not the output Matches of Match features."))
        batches = [(np.empty(0, np.int64), np.empty(0, object)), *source.shapes()]
        fids, lines = (np.concatenate(column) for column in zip(*batches))

        def column(name: str) -> list[Any]:
            values = source.values(name) if source.features.fields().lookupField(name) >= 0 else {}
            return [comparable(values.get(fid)) for fid in fids.tolist()]

        ids = np.array([column("ref_id"), column("cand_id")], object).T
        wrong = np.array(
            [text_or_blank(mark).strip().lower() == TO_FIX for mark in column("review")], bool
        )
        drawn = np.array(list(map(is_drawn, column("confidence"))), bool)
        self._links = Corrections.of(lines, ids, wrong, ~drawn)

    def apply(self, partnering: Partnering, layers: list[Source], plane: Plane) -> Partnering:
        source, ends = self._source, self._links.ends.copy()
        placed = np.isfinite(ends).all(axis=(1, 2))
        if placed.any():
            ends[placed] = plane.project(ends[placed], source)

        def namings(layer: int, fids: list[int]) -> Iterator[list[Any]]:
            yield fids
            for name in layers[layer].features.fields().names():
                values = layers[layer].values(name, fids)
                yield [comparable(values[fid]) for fid in fids]

        try:
            mended = corrected(partnering, replace(self._links, ends=ends), namings)
        except FlatNormError as error:
            raise source.error(str(error)) from None
        message = tr(
            "{removed:,} pair(s) marked to fix are left out, and {added:,} drawn are used."
        )
        source.job.say(source.describe(message.format(removed=mended.removed, added=mended.added)))
        for caution in mended.cautions:
            source.job.warn(source.describe(caution))
        return mended.partnering
