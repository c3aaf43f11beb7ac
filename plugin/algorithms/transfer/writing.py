"""The two output layers of ``flatnorm:transfer``."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import starmap
from typing import Any

import numpy as np
from qgis.core import QgsField

from ....core.arrays import expand, run_starts
from ....core.conflation import Passage, Rule, cut_lines
from ...compat import FIELD_TYPES
from ...inputs.crs import period
from ...inputs.projection import Plane
from ...inputs.source import Source
from ...inputs.vertices import as_geometry, lines_of
from ...outputs.destinations.destination import Destination
from ...outputs.project.presentation import Look
from ...outputs.writing.carrier import Carrier
from ...outputs.writing.writer import geometries_of
from ...running.job import Job
from .earlier import FACTS, has_already, own_fields
from .fields import SourceFields
from .style import UNUSED, by_share

_BATCH = 500
#: Fewer features are copied in a moment, and are not worth writing twice.
_WORTH_BEGINNING = 10_000


class ValuedTarget:
    """The target's features with their new values. Idle moments of the pairing begin it."""

    def __init__(self, job: Job, target: Source, fields: SourceFields) -> None:
        self._job, self._target, self._fields = job, target, fields
        place, prefix = Destination.of(job, "OUTPUT").place, job.get("String", "PREFIX")
        takes_bytes = not place or place.driver in ("GPKG", "SQLite")
        self._arriving = {x: fields.arriving(x, prefix, takes_bytes) for x in fields.carried}
        self._renewed = own_fields(target)
        self._carrier: Carrier | None = None

    def begin(self, plane: Plane) -> Iterator[bool]:
        """Not where the values decide which fields or rows there are."""
        job = self._job
        if len(self._target) > _WORTH_BEGINNING and not (
            self._renewed or job.get("Boolean", "SPLIT")
        ):
            carrier = self._carrier = self._lay_out(plane, list(self._arriving), False)
            yield from carrier.copy_ahead(self._places(carrier)[1])

    def _lay_out(self, plane: Plane, names: list[str], repeated: bool) -> Carrier:
        ours = [self._arriving[name] for name in names]
        ours += [QgsField(x, FIELD_TYPES[FACTS[x]]) for x in FACTS if x not in self._renewed]
        return Carrier(self._job, "OUTPUT", self._target, plane, ours, repeated=repeated)

    def _places(self, carrier: Carrier) -> tuple[dict[str, int], Look]:
        """Of the ``FACTS``. Those that the target has from an earlier run replace its own."""
        added, count = [name for name in FACTS if name not in self._renewed], len(carrier.fields)
        places = self._renewed | dict(zip(added, range(count - len(added), count)))
        return places, by_share(places["matched"] - count, places["source_id"] - count)

    def write(self, passage: Passage, plane: Plane) -> None:
        target, ids, cuts, columns = self._target, passage.target_ids, passage.cuts(), {}
        for name, field in self._arriving.items():
            values, arrived = passage.values[name], self._fields.on_arrival(name, field)
            if not (
                self._renewed and has_already(target, field.name(), ids.tolist(), arrived(values))
            ):
                columns[name] = values, arrived
        carrier = self._carrier or self._lay_out(plane, list(columns), bool(cuts))
        (places, look), facts = (
            self._places(carrier),
            {"matched": passage.matched} | passage.partners,
        )
        columns_at = dict(enumerate(columns.values(), len(carrier.inherited)))
        columns_at |= {places[name]: (facts[name], lambda own: own.tolist()) for name in FACTS}

        def columns_of(fids: np.ndarray) -> dict[int, list[Any]]:
            """A batch at a time: Python's own values of a whole state would fill gigabytes."""
            rank = expand(np.diff(np.flatnonzero(run_starts(fids)), append=len(fids)))[1]
            row = np.searchsorted(ids, fids) + rank
            has_row = row < np.searchsorted(ids, fids, "right")
            found = {
                place: arrived(own[row[has_row]]) for place, (own, arrived) in columns_at.items()
            }
            for place in () if has_row.all() else found:
                given, nothing = iter(found[place]), 0.0 if place == places["matched"] else None
                found[place] = [next(given) if has else nothing for has in has_row.tolist()]
            return found

        def parts(feature: Any) -> list[Any]:
            return _parts(target, feature, cuts[feature.id()], plane)

        carrier.copy(look, columns_of, cuts, parts, progress=self._job.stage(0.75, 0.95))


def _parts(target: Source, feature: Any, cuts: np.ndarray, plane: Plane) -> list[Any]:
    lines = list(lines_of(target, feature))
    flat = [plane.project(line[:, :2], target) for line in lines]
    return list(map(as_geometry, cut_lines(lines, flat, cuts, period(target.crs))))


def write_unused(
    job: Job, source: Source, fields: SourceFields, passage: Passage, plane: Plane
) -> None:
    """Each total is cut to the unused share, so that the two outputs add up."""
    carrier = Carrier(job, "UNUSED", source, plane, [QgsField("unused", FIELD_TYPES["f"])])
    totals = {
        source.features.fields().indexOf(name): own.values[:, 0]
        for name, own in fields.carried.items()
        if own.rule == Rule.TOTAL
    }
    for index in totals:
        carrier.fields[index] = QgsField(carrier.fields[index].name(), FIELD_TYPES["f"])

    def row(feature: Any, line: Any, share: float) -> tuple[Any, Any, list[float]]:
        for index, values in totals.items():
            total = float(values[np.searchsorted(fields.ids, feature.id())])
            feature[index] = total * share if total == total else None
        return feature, line, [share]

    carrier.write(starmap(row, _left(source, passage, plane)), UNUSED, "MultiLineString")


def _left(source: Source, passage: Passage, plane: Plane) -> Iterator[tuple[Any, Any, float]]:
    """Each feature that was not used up, with the line and the share that remain."""
    unused = passage.unused
    rests = zip(geometries_of(unused, plane, "MultiLineString"), unused["unused"].tolist())
    left = dict(zip(unused["source_id"].tolist(), rests))
    used = set(passage.source_ids.tolist()) - left.keys()
    for number, feature in enumerate(source.iterate()):
        if (fid := feature.id()) not in used:
            yield feature, *left.get(fid, (None, 1.0))
        elif not number % _BATCH:
            source.job.progress()
