"""The outputs that ``compare`` and ``comparetiled`` share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException

from ...core.results.attribution import LineScores
from ...core.summary import Totals
from ..about import tr
from ..inputs.projection import Plane
from ..inputs.source import Source
from ..running.job import Job
from .carrying import inherited_fields, line_type
from .presentation import LOOKS
from .writing import Sink, fields_of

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
    fields = inherited_fields(job, name, source, ours) + fields_of(ours)
    operation = QgsCoordinateTransform(
        source.crs if source.crs.isValid() else plane.crs,
        plane.output_crs,
        job.context.transformContext(),
    )

    def rows() -> Iterator[tuple[Any, list[Any]]]:
        for feature in source.iterate():
            at = np.searchsorted(scores.ids, feature.id())
            found = at < len(scores.ids) and scores.ids[at] == feature.id()
            values = [
                float(v[at]) if found and not np.isnan(v[at]) else None for v in ours.values()
            ]
            geometry = feature.geometry()
            try:
                geometry.transform(operation)
            except QgsCsException:
                message = tr("feature {id} cannot be transformed to the reference's CRS.")
                raise source.error(message.format(id=feature.id())) from None
            yield geometry, feature.attributes() + values

    sink = Sink(job, name, fields, line_type(source), plane.output_crs, LOOKS[name])
    sink.add(rows())
    sink.close()
