"""``transfer``: carrying values from one network to another, along their matches."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..changes.classes import Classes
from ..errors import FlatNormError, Progress, silent
from ..geometry.features import Features
from ..geometry.lines import as_lines, line_count
from ..geometry.segments import Segments, as_segments, single_parts
from ..parallel.hiring import hiring
from ..wording.marks import TO_FIX
from .carried import Carrying
from .corrections import Corrections, corrected
from .partnering import PairingOptions, find_partners
from .passage import Passage
from .rules import Rule
from .splitting import cut_lines
from .values import column_of, has_value


@dataclass(frozen=True)
class Transferred:
    """The result of ``transfer``. Arrays have a row for each line of the target, or each part."""

    values: dict[str, Array]  #: floats with NaN for a mean, total or flow; else objects with None
    matched: Array  #: the share of the line that has a partner
    unused: Features  #: what reached nothing of each source line: ``source_id``, ``unused``
    suggested_scale: float | None  #: as in ``match``
    #: ``target_id``, ``from_m`` and ``to_m``; ``source_id``, ``same_way`` and ``confidence``
    lines: Features
    valued: Array  #: whether the row got any value
    _cautions: list[str]


def transfer(
    target: Any,
    source: Any,
    fields: Mapping[str, Any],
    rule: int = Rule.LONGEST,
    scale: float = 25,
    *,
    align: bool = True,
    min_share: float = 0.5,
    progress: Progress = silent,
    target_class: Sequence[Any] | None = None,
    source_class: Sequence[Any] | None = None,
    field_rules: Mapping[str, Any] | None = None,
    same_way: bool = False,
    oneway: str | None = None,
    opposites: Collection[tuple[str, str]] | Mapping[str, str] = (),
    split: bool = False,
    corrections: Features | None = None,
    decimal_mark: str | None = None,
    tile_size: float = 0,
    workers: int = 1,
    scheduler: str | None = None,
) -> Transferred:
    """Give each line of the target the values of the source's lines that it matches.

    ``fields`` holds a value for each source line under each name; None and NaN are no value.
    ``field_rules`` gives some of them a rule of their own. A target with less than ``min_share`` of
    its length matched gets none, and ``split`` cuts it where a value changes.

    With ``same_way``, only partners that run the target's way count. On a target drawn the other
    way, the field ``oneway`` is turned round, and each pair of ``opposites`` changes places.

    ``corrections`` are the ``matches`` of the same two layers with a field ``review``. A pair
    marked "to fix" is not used, and a link with no ``confidence``, which was drawn, is. The rest is
    as in ``match``.
    """
    pairs = list(opposites.items() if isinstance(opposites, Mapping) else opposites or ())
    carrying = Carrying(rule, field_rules or {}, oneway, pairs, decimal_mark)
    layers = as_segments(target, "target"), as_segments(source, "source")
    ids, classes = np.unique(layers[1].ids), Classes.of(target_class, source_class)
    carried = carrying.ready(fields, fields, ids)
    cautions = [caution for field in carried.values() for caution in field.cautions]
    options = PairingOptions(scale, align, classes=classes, tile_size=tile_size)
    with hiring(workers, scheduler, progress) as hire:
        partnering = find_partners(layers, options, hire)
    if corrections is not None:
        mended = corrected(partnering, _as_corrections(corrections))
        partnering, cautions = mended.partnering, cautions + mended.cautions
    passage = Passage(partnering, carried, ids, min_share, same_way, split)

    whole = _whole_lines(target, layers[0])
    lineless = np.setdiff1d(np.arange(len(whole)), passage.target_ids)
    line = np.append(passage.target_ids, lineless)
    order = np.argsort(line, kind="stable")

    def by_row(values: Array, missing: Any = None) -> Array:
        return np.append(values, np.full(len(lineless), missing, values.dtype))[order]

    facts = {"target_id": line[order]}
    facts |= {name: by_row(own, 0) for name, own in zip(("from_m", "to_m"), passage.measures.T)}
    facts |= {
        name: by_row(np.array(own.tolist(), object)) for name, own in passage.partners.items()
    }
    lines = Features(_in_parts(whole, line[order], passage.cuts()), facts)
    lineless_sources = np.setdiff1d(np.arange(line_count(source, layers[1])), ids)
    rests = {"source_id": lineless_sources, "unused": np.ones(len(lineless_sources))}
    unused = Features.join([passage.unused, Features(np.full(len(lineless_sources), None), rests)])
    values = {name: by_row(own) for name, own in passage.values.items()}
    matched, valued = by_row(passage.matched, 0), by_row(passage.valued, False)
    cautions += passage.cautions
    return Transferred(values, matched, unused, partnering.suggested_scale, lines, valued, cautions)


def _as_corrections(links: Features) -> Corrections:
    names, rows = ("ref_id", "cand_id", "confidence", "review"), np.arange(len(links))
    if not isinstance(links, Features) or not {*names[:3]} <= links.fields.keys():
        raise FlatNormError("The corrections must be the matches of the same two layers.")
    *ids, confidence, marks = (
        column_of(links.fields.get(x, [None] * len(rows)), rows, x) for x in names
    )
    written = has_value(confidence)
    return Corrections.of(links.geometries, np.stack(ids, axis=1), marks == TO_FIX, written)


def _whole_lines(given: Any, layer: Segments) -> Array:
    """A geometry for each line. One that was given as such stays as it is, with any Z."""
    lines = as_lines(layer, line_count(given, layer))
    if not isinstance(given, Segments):
        for index, line in enumerate([given] if isinstance(given, shapely.Geometry) else given):
            if isinstance(line, shapely.Geometry):
                lines[index] = line
    return lines


def _in_parts(whole: Array, line: Array, cuts: dict[int, Array]) -> Array:
    parts = whole[line]
    for index, shares in cuts.items():
        own = single_parts(whole[index : index + 1])[0]
        lines = [shapely.get_coordinates(x, include_z=whole[index].has_z) for x in own]
        first = int(np.searchsorted(line, index))
        for row, part in enumerate(cut_lines(lines, [x[:, :2] for x in lines], shares), first):
            parts[row] = (
                shapely.MultiLineString(part) if len(part) > 1 else shapely.LineString(*part)
            )
    return parts
