"""The work of ``flatnorm:merge``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsField

from ....core.geometry import Features
from ....core.merging import BASE, ORIGINS, MergeSettings, Woven, weave
from ....core.routing import Join
from ....core.wording import verdicts
from ...compat import FIELD_TYPES
from ...inputs.heights import read_with_z
from ...inputs.labels import Labels
from ...inputs.lines import Inputs, open_sources
from ...outputs.destinations.destination import Destination
from ...outputs.writing.carrier import Carrier
from ...outputs.writing.reviewed import write_reviewed
from ...running.cluster import hire_for
from ...running.job import Job
from ..match.pairing import read_and_pair
from .fields import Attributes
from .lines import Lines
from .review import Marked
from .style import by_origin


def run(job: Job) -> None:
    sources = open_sources(job, ("BASE", "OTHER"))
    marked, join = Marked(job) if job.wants("ONLY") else None, Join(job.get("Enum", "JOIN"))
    partnering, inputs = read_and_pair(job, sources, until=0.5)
    layers = inputs.given
    if join == Join.SAME_LEVEL:
        layers = [
            read_with_z(source, inputs.plane) or flat for source, flat in zip(sources, layers)
        ]
    repair, split = (job.get("Boolean", name) for name in ("REPAIR", "SPLIT_BASE"))
    only = marked.shapes(inputs.plane) if marked else None
    settings = MergeSettings(join, repair, split, inputs.area, only)
    woven = weave(layers, partnering, settings, hire_for(job, 0.5, 0.8))

    job.verdict = verdicts.of_merge(woven) + (marked.account_for(woven.applied) if marked else [])
    _write_lines(job, inputs, woven, split)
    job.progress(0.95)
    write_reviewed(job, "DOUBTS", _labelled(woven.doubts, Labels(sources)), inputs.plane)
    job.results.update(
        ADDED_LENGTH=woven.added_length,
        JOIN_COUNT=woven.join_count,
        REPAIR_COUNT=woven.repair_count,
        DOUBT_COUNT=len(woven.doubts),
    )


def _write_lines(job: Job, inputs: Inputs, woven: Woven, split: bool) -> None:
    if not (names := list(filter(job.wants, ("OUTPUT", "ADDED")))):
        return
    (base, other), additions = inputs.sources, woven.additions
    lines = Lines(inputs, woven, split)
    attributes = Attributes(base, other, additions.sources.tolist())

    def added(further: list[Any]) -> Iterator[tuple[Any, Any, list[Any]]]:
        origins, ids = ORIGINS[additions.origin].tolist(), additions.source_id.tolist()
        for number, (geometry, origin, source_id) in enumerate(zip(lines.added(), origins, ids), 1):
            feature, values = attributes.of(number, source_id, further)
            yield feature, geometry, [*values, origin, source_id]

    def kept(ids: np.ndarray) -> dict[int, list[Any]]:
        return {-2: [str(ORIGINS[BASE])] * len(ids), -1: ids.tolist()}

    for name in names:
        place, whole = Destination.of(job, name).place, name == "OUTPUT"
        further = attributes.further_fields(not place or place.driver in ("GPKG", "SQLite"))
        ours = [QgsField("origin", FIELD_TYPES["U"]), QgsField("source_id", FIELD_TYPES["i"])]
        carrier = Carrier(job, name, base, inputs.plane, further + ours, repeated=split)
        attributes.widen(carrier.inherited)
        look, rows = by_origin(whole), added(further)
        if whole:
            carrier.copy(look, kept, lines.touched, lines.of, rows, job.stage(0.8, 0.95))
        else:
            carrier.write(rows, look)


def _labelled(doubts: Features, labels: Labels) -> Features:
    fields = dict(doubts.fields)
    ids = fields.pop("source_id").tolist()
    names = labels.names(1, [fid for fid in ids if fid is not None])
    fields["label"] = np.array([names.get(fid, "") for fid in ids], str)
    return Features(doubts.geometries, fields)
