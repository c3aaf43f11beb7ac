"""A break's label: the names of the lines on its two sides."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable

import numpy as np

from ..arrays import Array
from ..geometry import plane
from ..geometry.finder import Finder
from ..geometry.graph import Graph, Spots
from ..geometry.segments import Segments
from .near_misses import NearMisses
from .snapping import snap

#: From a layer's number and some of its lines' ids to the names of those that have one.
Names = Callable[[int, list[int]], Mapping[int, str]]

#: At this share of an edge no other is likely to cross, as one may at its ends or its middle.
_ASIDE = 0.382
#: In metres. Lines that are equally near to within this lie on each other.
_TIE = 1e-3


def sides_of(misses: NearMisses, graph: Graph, other: Graph, match_within: float) -> Array:
    """``(n, 2, 2, 2)``: for each gap and side, a point of its line, and one of the other graph's.

    The second is NaN if that graph has no such line.
    """
    points = np.full((len(misses), 2, 2, 2), np.nan)
    for side, spots in enumerate((misses.near, misses.far)):
        twins = snap(graph, spots, other, match_within, same_way=True)
        points[:, side, 0] = _on_edges(graph, spots)
        points[twins.which, side, 1] = _on_edges(other, twins.spots)
    return points


def labels_of(sides: Array, layer: int, layers: Sequence[Segments], names: Names) -> Array:
    """Of one layer's gaps. Where it names neither line, the other layer's names serve."""
    own, other = (
        _names_at(sides[:, :, k].reshape(-1, 2), layers[which], which, names).reshape(-1, 2)
        for k, which in enumerate((layer, 1 - layer))
    )
    pairs = np.where((own != "").any(axis=1, keepdims=True), own, other).tolist()
    return np.array([" / ".join(dict.fromkeys(filter(None, pair))) for pair in pairs], str)


def _on_edges(graph: Graph, spots: Spots) -> Array:
    return plane.along(graph.edges_under(spots)[0], np.full(len(spots), _ASIDE))


def _names_at(points: Array, lines: Segments, layer: int, names: Names) -> Array:
    found, known = np.full(len(points), "", object), np.flatnonzero(~np.isnan(points[:, 0]))
    if len(known):
        finder = Finder(lines.xy)
        feet = finder.within(points[known], finder.nearest(points[known]).distance + _TIE)
        ids = lines.ids[feet.segment].tolist()
        named = names(layer, ids)
        for point, line in zip(known[feet.point].tolist(), ids):
            found[point] = found[point] or named.get(line, "")
    return found
