"""The work of ``flatnorm:transfer``."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import starmap
from typing import Any

import shapely
from qgis.core import QgsField

from ....core.conflation import Passage, Rule
from ....core.geometry import Features
from ...about import tr
from ...compat import FIELD_TYPES
from ...inputs.attributes import plain
from ...inputs.lines import open_sources
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...outputs.destinations.destination import Destination
from ...outputs.writing.carrier import Carrier
from ...outputs.writing.writer import geometries_of
from ...running.job import Job
from ...wording import distance
from ..match.columns import chosen_names, field_named
from ..match.pairing import pair_up
from .fields import arriving_field, carried, check_rule
from .style import UNUSED, by_share


def run(job: Job) -> None:
    rule, least = Rule(job.get("Enum", "RULE")), job.get("Double", "MIN_SHARE")
    target, source = sources = open_sources(job, ("TARGET", "SOURCE"))
    fields = _chosen_fields(job, source)
    for field in fields:
        check_rule(source, field, rule)
    partnering, plane = pair_up(job, sources)
    passage = Passage(partnering, least)

    if job.wants("OUTPUT"):
        place = Destination.of(job, "OUTPUT").place
        takes_bytes = not place or place.driver in ("GPKG", "SQLite")
        prefix = job.get("String", "PREFIX")
        ours = [arriving_field(field, rule, prefix, takes_bytes) for field in fields]
        columns = [carried(source, old, new, passage, rule) for old, new in zip(fields, ours)]
        values = dict(zip(passage.target_ids.tolist(), zip(*columns, passage.matched.tolist())))
        nothing = [None] * len(ours) + [0.0]
        job.progress(0.85)
        carrier = Carrier(job, "OUTPUT", target, plane, [*ours, _number("matched")])
        rows = ((f, f.geometry(), values.get(f.id(), nothing)) for f in target.iterate())
        carrier.write(rows, by_share(least))
    job.progress(0.95)
    if job.wants("UNUSED"):
        _write_unused(job, source, passage, plane, fields if rule == Rule.TOTAL else [])

    count, left = int(passage.served.sum()), float(shapely.length(passage.unused.geometries).sum())
    job.results.update(MATCHED_COUNT=count, UNUSED_LENGTH=left)
    job.verdict = [
        tr("{count:,} of {all:,} lines took values.").format(count=count, all=len(passage.served)),
        tr("{length} of the source reached nothing.").format(length=distance(left)),
    ]


def _chosen_fields(job: Job, source: Source) -> list[Any]:
    if names := chosen_names(job, "FIELDS"):
        return [field_named(source, name, "FIELDS") for name in names]
    if not (fields := list(source.features.fields())):
        raise source.error(tr("it has no fields to transfer."))
    return fields


def _number(name: str) -> Any:
    return QgsField(name, FIELD_TYPES["f"])


def _write_unused(
    job: Job, source: Source, passage: Passage, plane: Plane, totals: list[Any]
) -> None:
    """Each of the ``totals`` is cut to the unused share, so that the two outputs add up."""
    carrier = Carrier(job, "UNUSED", source, plane, [_number("unused")])
    shared_out = {source.features.fields().indexOf(field.name()) for field in totals}
    for index in shared_out:
        carrier.fields[index] = _number(carrier.fields[index].name())

    def row(feature: Any, line: Any, share: float) -> tuple[Any, Any, list[float]]:
        for index in shared_out:
            feature[index] = None if plain(feature[index]) is None else feature[index] * share
        return feature, line, [share]

    carrier.write(starmap(row, _left(source, passage, plane)), UNUSED, "MultiLineString")


def _left(source: Source, passage: Passage, plane: Plane) -> Iterator[tuple[Any, Any, float]]:
    """Each feature that was not used up, with the line and the share that remain."""
    unused: Features = passage.unused
    rests = zip(geometries_of(unused, plane, "MultiLineString"), unused["unused"].tolist())
    left, lines = dict(zip(unused["source_id"].tolist(), rests)), set(passage.source_ids.tolist())
    for feature in source.iterate():
        if feature.id() in left or feature.id() not in lines:
            yield feature, *left.get(feature.id(), (None, 1.0))
