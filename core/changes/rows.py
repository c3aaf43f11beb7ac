"""The layer of changes: changed segments joined into continuous stretches, ranked and named."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, components, expand, order_by, run_ends, run_starts, sum_by
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.junctions import edges_by_stroke
from ..geometry.wkb import runs_wkb
from .changed_segments import KINDS, ChangedSegments, Kind

LAYERS = np.array(["reference", "candidate"])

#: In the ranking, a metre right beside the other layer counts this much of one well clear of it.
_BESIDE = 0.1
#: Stretches that end this near are one row: in scales, and in metres. Noding moves far less.
_SEAM, _WIDEST_SEAM = 1 / 2500, 0.01


@dataclass(frozen=True)
class Changes:
    """The rows in order of rank, and how much of each lies on each input line."""

    features: Features
    row: Array  #: ascending
    line: Array
    length: Array

    def lines_of(self, layer: int) -> Array:
        """The ids of a layer's lines that hold a change."""
        return np.unique(self.line[self.features["layer"][self.row] == LAYERS[layer]])

    def labelled(self, names: Sequence[Mapping[int, str]]) -> Features:
        """The rows, each with the name that most of it has. ``names`` is by layer, then by id."""
        layer = (self.features["layer"] == LAYERS[1])[self.row].tolist()
        totals: dict[tuple[int, str], float] = {}
        for row, side, line, length in zip(
            self.row.tolist(), layer, self.line.tolist(), self.length.tolist()
        ):
            if name := names[side].get(line):
                totals[row, name] = totals.get((row, name), 0) + length
        labels = [""] * len(self.features)
        for row, name in sorted(totals, key=totals.__getitem__):
            labels[row] = name
        features = self.features.take(slice(None))
        features.fields["label"] = np.array(labels, str)
        return features


def rank_changes(found: ChangedSegments, scale: float) -> Changes:
    """Ends that all but touch are joined, as on the seams between tiles."""
    segment, flipped, starts = _join(found, min(scale * _SEAM, _WIDEST_SEAM))
    row, head = np.cumsum(starts) - 1, segment[starts]

    def total(rate: Array | float) -> Array:
        return sum_by(row, (found.length * rate)[segment], len(head))

    length, kind = total(1), found.kind[head]
    weight = np.where(
        kind <= Kind.EXTRA, total(_BESIDE + (1 - _BESIDE) * found.exposure**2), length
    )
    # Rounded, so that equal rows do not swap places with the last digit.
    order = np.lexsort((kind, -weight.astype(np.float32), np.maximum(kind, Kind.EXTRA)))
    place = np.argsort(order)

    lines = runs_wkb(found.xy, segment, flipped, starts)
    place_of = np.full(len(found.kind), -1)
    place_of[segment] = place[row]
    member, line, share = _members(found, place_of)
    fields = {
        "kind": KINDS[kind][order],
        "layer": LAYERS[found.layer[head]][order],
        "rank": np.arange(1, len(order) + 1),
        "length_m": length[order],
        "offset_m": (total(found.offset) / length)[order],
        "label": np.full(len(order), ""),
        "source_ids": _listed(member, line),
        "review": np.full(len(order), ""),
    }
    return Changes(Features(lines[order], fields, packed=True), member, line, share)


def _join(found: ChangedSegments, tolerance: float) -> tuple[Array, Array, Array]:
    """The segments row by row, whether each is reversed, and a mask of each row's first."""
    first, last = np.flatnonzero(found.starts), np.flatnonzero(run_ends(found.starts))
    solid = sum_by(np.cumsum(found.starts) - 1, found.length, len(first)) > tolerance
    first, last = first[solid], last[solid]
    leaving = np.stack([found.xy[first], found.xy[last, ::-1]], axis=1)
    group = np.repeat(2 * found.kind[first] + found.layer[first], 2)
    a, b = (
        plane.point_tree(leaving[:, :, 0].reshape(-1, 2))
        .query_pairs(tolerance, output_type="ndarray")
        .T
    )
    node = components(a[group[a] == group[b]], b[group[a] == group[b]], len(group))
    order, flipped, starts = edges_by_stroke(
        node.reshape(-1, 2), plane.unit(plane.vectors(leaving))
    )
    stretch, rank = expand((last - first + 1)[order])
    segment = np.where(flipped[stretch], last[order][stretch] - rank, first[order][stretch] + rank)
    return segment, flipped[stretch], starts[stretch] & (rank == 0)


def _members(found: ChangedSegments, row_of: Array) -> tuple[Array, Array, Array]:
    """Each pair of a row and an input line, with the length that they share."""
    row, line = row_of[found.source_segment], found.source_id
    order = order_by(row, line)
    order = order[row[order] >= 0]
    starts = run_starts(row[order], line[order])
    length = sum_by(np.cumsum(starts) - 1, found.length[found.source_segment[order]], 0)
    return row[order[starts]], line[order[starts]], length


def _listed(row: Array, line: Array) -> Array:
    words, bounds = list(map(str, line.tolist())), np.flatnonzero(run_starts(row)).tolist()
    return np.array([",".join(words[a:b]) for a, b in zip(bounds, [*bounds[1:], len(row)])], str)
