"""The rows of a review that are to be handed over, and where on Earth they are."""

from __future__ import annotations

import numpy as np
import shapely

from ....core.arrays import run_starts
from ....core.geometry import single_parts
from ....core.ground import TransformError, check_possible
from ...about import tr
from ...inputs.attributes import plain
from ...inputs.crs import QgisProjector, crs_name, wgs84
from ...inputs.records import shapes_of
from ...inputs.source import Source
from ...marks.entries import Entry
from ...marks.layers import as_number, output_of


def marked_rows(source: Source, marks: set[str]) -> tuple[list[Entry], int]:
    """Those with one of the marks, by rank; and how many rows there are in all."""
    names, output = (
        [x.lower() for x in source.features.fields().names()],
        output_of(source.features),
    )
    # Matches of version 1.1 have no field for marks. An empty file may have no fields at all.
    if not (output == "MATCHES" or (output and "review" in names)) and (names or len(source)):
        message = tr("it is not a layer of Changes, Breaks, Matches or Doubts, with their fields.")
        raise source.error(message)
    rows, total = [], 0
    for feature in source.iterate():
        source.job.progress()
        values = dict(zip(names, map(plain, feature.attributes())))
        row, total = Entry(feature.id(), values, feature.geometry(), source.crs), total + 1
        if row.text("review").strip().lower() in marks:
            rows.append(row)
    return sorted(rows, key=lambda row: as_number(row.values.get("rank"))), total


def in_degrees(source: Source, rows: list[Entry]) -> list[tuple[Entry, list[np.ndarray]]]:
    """Each row that has points or lines, with their longitudes and latitudes."""
    parts, owner = single_parts(shapes_of([row.geometry.asWkb().data() for row in rows]))
    kept = shapely.get_dimensions(parts) < 2
    xy, part = shapely.get_coordinates(parts[kept], return_index=True)
    owner, ids = owner[kept], np.array([row.id for row in rows], np.int64)
    if not len(xy):
        if rows:
            message = tr("its rows have no geometry. Save the review with it, as a GeoPackage.")
            raise source.error(message)
        return []
    source.check_finite(xy, ids[owner[part]])
    source.warn_skipped(np.delete(ids, owner).tolist(), tr("null, or neither a point nor a line"))
    found: dict[int, list[np.ndarray]] = {}
    lines = np.split(_on_earth(source, xy), np.flatnonzero(run_starts(part))[1:])
    for row, line in zip(owner.tolist(), lines):
        found.setdefault(row, []).append(line)
    return [(rows[row], found[row]) for row in sorted(found)]


def _on_earth(source: Source, xy: np.ndarray) -> np.ndarray:
    if not source.crs.isValid():
        raise source.error(tr("it has no CRS, and tasks need a longitude and a latitude. Set one."))
    projector = QgisProjector(source.job)
    check_possible(projector, source, xy)
    try:
        return projector.transform(xy, source.crs, wgs84())
    except TransformError:
        message = tr("its CRS, {crs}, cannot be transformed to longitude and latitude.")
        raise source.error(message.format(crs=crs_name(source.crs))) from None
