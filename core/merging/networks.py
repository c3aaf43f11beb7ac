"""``merge``: one network that routes, from a base and another layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, run_starts
from ..changes.classes import Classes
from ..conflation.partnering import PairingOptions, find_partners
from ..conflation.values import as_words
from ..errors import FlatNormError, Progress, silent
from ..geometry.features import Features
from ..geometry.lines import as_lines, line_count
from ..geometry.segments import Segments, as_geometries, as_polygons, as_segments, single_parts
from ..parallel.hiring import hiring
from ..parallel.scheduling import staged
from ..routing.heights import as_segments_z
from ..routing.joining import Join
from ..wording import cautions, verdicts
from ..wording.marks import TO_FIX
from .fabric import BASE, ORIGINS
from .inserting import measured, noded, placed
from .marked import IN_BOTH
from .sewing import Woven, weave
from .weaving import MergeSettings


@dataclass(frozen=True)
class Merged:
    """The result of ``merge``. Ids count each input's lines from 0."""

    output: Features  #: the base's lines, then the added ones: ``origin`` and ``source_id``
    added: Features  #: the added lines and links alone
    doubts: Features  #: points to review: ``kind``, ``rank``, ``gap_m`` and ``source_id``
    added_length: float
    join_count: int
    repair_count: int
    doubt_count: int
    suggested_scale: float | None  #: as in ``match``
    _verdict: Sequence[str]
    _cautions: list[str]


def merge(
    base: Any,
    other: Any,
    scale: float = 25,
    *,
    align: bool = True,
    area: Any = None,
    only: Any = None,
    repair: bool = True,
    split_base: bool = False,
    join: int = Join.SHARED_VERTICES,
    progress: Progress = silent,
    base_class: Sequence[Any] | None = None,
    other_class: Sequence[Any] | None = None,
    tile_size: float = 0,
    workers: int = 1,
    scheduler: str | None = None,
) -> Merged:
    """Add to a trusted base the lines that only the other layer has, joined as they are there.

    No vertex of the base moves or goes. It gains one where a line joins, and with ``split_base``
    its lines end there. ``repair`` closes its breaks where the other layer is joined. ``only``
    holds rows of changes or breaks: Shapely lines and points, or ``Features``, of which those
    marked "to fix" count. Then just these are applied. ``join`` is as in ``connectivity``, and the
    rest as in ``match``.
    """
    if join not in list(Join):
        raise FlatNormError(f"The way to join lines must be 0, 1 or 2, not {join!r}.")
    given, names = (_shapes(base, "base"), _shapes(other, "other layer")), ("base", "other layer")
    layers = list(map(as_segments, given, names))
    area, classes = as_polygons(area, "area"), Classes.of(base_class, other_class)
    if not len(layers[0]):
        raise FlatNormError("The base has no lines.")
    options = PairingOptions(scale, align, np.inf, area, classes, tile_size)
    rows, ranks = _rows(only)
    settings = MergeSettings(Join(join), repair, split_base, area, rows)
    with hiring(workers, scheduler, progress) as hire:
        partnering = find_partners(layers, options, staged(hire, 0, 0.7))
        if join == Join.SAME_LEVEL:
            layers = list(map(as_segments_z, given, names))
        woven = weave(layers, partnering, settings, staged(hire, 0.7, 1))
    kept, added = _lines(*given, woven, split_base)
    numbers = woven.added_length, woven.join_count, woven.repair_count, len(woven.doubts)
    output, suggested = Features.join([kept, added]), partnering.suggested_scale
    verdict = verdicts.of_merge(woven) + verdicts.of_marked(woven.applied)
    said = [cautions.no_partners(len(partnering.matches), suggested)]
    if rows is not None:
        said.append(cautions.unapplied(len(rows), list(map(as_words, ranks[~woven.applied]))))
    return Merged(output, added, woven.doubts, *numbers, suggested, verdict, said)


def _shapes(lines: Any, name: str) -> Array:
    if isinstance(lines, Segments):
        return as_lines(lines, line_count(lines, lines))
    return as_geometries(lines, name)


def _rows(only: Any) -> tuple[Array | None, Array]:
    """The shapes to apply, with None for a row that asks for no line or join; and their ranks."""
    if not isinstance(only, Features):
        rows = None if only is None else as_geometries(only, "rows to apply")
        return rows, np.arange(0 if rows is None else len(rows)) + 1
    if not {"kind", "rank", "review"} <= only.fields.keys():
        raise FlatNormError("The rows to apply must be changes or breaks, with their fields.")
    only = only.take(np.array([mark == TO_FIX for mark in only["review"].tolist()], bool))
    return np.where(np.isin(only["kind"], IN_BOTH), np.array(None), only.geometries), only["rank"]


def _lines(base: Array, other: Array, woven: Woven, split: bool) -> tuple[Features, Features]:
    """The base's lines, and the added ones. They have Z if the base has."""
    joins, additions, heights = woven.joins, woven.additions, shapely.has_z(base)
    touched = np.unique(joins.feature)
    vertices, part, owner = _vertices(base, touched)
    lines = noded(vertices, part, owner, joins, joins.xy)
    index = np.arange(len(lines.part)).repeat(1 + (lines.cuts & split))
    line = np.cumsum(run_starts(lines.part[index]) | ~run_starts(index)) - 1
    parts = shapely.linestrings(lines.vertices[index], indices=line) if len(line) else base[:0]
    owner = owner[run_starts(part)][lines.part[index][run_starts(line)]]
    parts = np.where(heights[owner], parts, shapely.force_2d(parts))
    # The parts of a multi-line stay together, unless it is cut.
    whole = np.bincount(owner, minlength=len(base)) == shapely.get_num_geometries(base)
    multi = whole[owner] & (shapely.get_type_id(base[owner]) != shapely.GeometryType.LINESTRING)
    shapes = base.copy()
    if multi.any():
        shapely.multilinestrings(parts[multi], indices=owner[multi], out=shapes)
    ids = np.append(np.setdiff1d(np.arange(len(base)), owner[~multi]), owner[~multi])
    order = np.argsort(ids, kind="stable")
    shapes = np.append(shapes[ids[: len(ids) - (~multi).sum()]], parts[~multi])[order]
    kept = _features(shapes, np.full(len(ids), BASE), ids[order])

    vertices, part, owner = _vertices(other, additions.sources)
    z = measured(additions, vertices, vertices[:, :2], part, owner)
    xyz = np.nan_to_num(placed(additions, np.column_stack([additions.xy, z]), joins, lines.places))
    shapes = (
        shapely.linestrings(xyz[:, : 2 + heights.any()], indices=additions.line)
        if len(z)
        else base[:0]
    )
    return kept, _features(shapes, additions.origin, additions.source_id)


def _vertices(shapes: Array, ids: Array) -> tuple[Array, Array, Array]:
    parts, owner = single_parts(shapes[ids])
    xyz, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    return xyz, part, ids[owner[part]]


def _features(shapes: Array, origin: Array, ids: Array) -> Features:
    return Features(shapes, {"origin": ORIGINS[origin], "source_id": ids.astype(object)})
