"""What sort of line each span is, and which sorts of the two layers go together.

No table between two schemas is needed: the pairs that geometry leaves in no doubt show it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from ..arrays import Array, interval_at, sort_order, sum_by
from ..geometry.junctions import meetings
from .sections import Sightings
from .sizes import Sizes
from .spans import Spans

#: A field with more values is no classification. The rarest count as having none.
_MOST = 255
#: A ramp or a siding leaves its line at under about 20°, and is known for one so many grains on.
_FORK, _RAMP = 0.94, 28


@dataclass(frozen=True)
class Classes:
    """Lists hold the reference's item, then the candidate's. Code 0 is no class."""

    #: Unless one is named, the first of these fields that a layer has holds its classes.
    USUAL_FIELDS: ClassVar = "highway", "fclass", "class"

    ids: list[Array]  #: ascending
    codes: list[Array]  #: the same in both layers for the same word

    @staticmethod
    def of(*layers: Any) -> Classes | None:
        """From each layer's values by line, or None."""
        words = list(map(by_line, layers))
        ids = [np.array(list(own), np.int64) for own in words]
        return Classes.coded(ids, [list(own.values()) for own in words])

    @staticmethod
    def coded(ids: Sequence[Array], words: Sequence[Sequence[str]]) -> Classes | None:
        """From each layer's lines and their words. ``primary_link`` is of the sort ``primary``."""
        given, counts = Counter(chain(*words)), Counter[str]()
        for word, count in given.items():
            counts[_sort(word)] += count
        del counts[""]
        code = {sort: place + 1 for place, (sort, _) in enumerate(counts.most_common(_MOST))}
        code_of = {word: code.get(_sort(word), 0) for word in given}.__getitem__
        orders = list(map(sort_order, ids))
        codes = [np.fromiter(map(code_of, own), np.int32)[x] for own, x in zip(words, orders)]
        return Classes([own[x] for own, x in zip(ids, orders)], codes) if code else None

    def at(self, layer: int, lines: Array) -> Array:
        ids, place = np.append(self.ids[layer], -1), np.searchsorted(self.ids[layer], lines)
        return np.append(self.codes[layer], 0)[place] * (ids[place] == lines)

    def only(self, lines: Sequence[Array]) -> Classes:
        """Those of some lines of each layer, in that order."""
        return Classes(list(lines), [self.at(layer, own) for layer, own in enumerate(lines)])

    def of_spans(self, spans: Spans) -> Array:
        network = spans.strokes.problem.network
        on_edges = np.zeros((2, len(network.noded_stations)), np.int32)
        for layer, sources in enumerate(network.sources):
            np.maximum.at(on_edges[layer], sources.noded, self.at(layer, sources.ids))
        there = spans.strokes.to_network(spans.leg, spans.middle_stations)
        return on_edges[spans.layer, interval_at(network.noded_stations, there)]


def _sort(word: str) -> str:
    return word.strip().lower().removesuffix("_link")


def by_line(labels: Sequence[Any] | Mapping[int, Any] | None) -> dict[int, str]:
    """Words by line. A data frame's NaN, which is not equal to itself, is none."""
    labels = () if labels is None else labels
    pairs = labels.items() if isinstance(labels, Mapping) else enumerate(labels)
    return {line: str(name) for line, name in pairs if name is not None and name == name}


def forking(spans: Spans, sizes: Sizes) -> Array:
    """Mask of the spans near a gentle fork of their stroke, as motorways and their ramps have."""
    span, end = np.nonzero(spans.degree > 2)
    node = spans.strokes.nodes[spans.leg[span], end]
    # Where more lines meet than at a crossroads, two are close by chance.
    span, end, node = (x[np.bincount(node)[node] <= 4] for x in (span, end, node))
    outward = spans.direction[span] * (1 - 2 * end)[:, None]
    a, b, cosine = meetings(node, outward)
    span, reach = span[np.stack([a, b])[:, cosine > _FORK].ravel()], _RAMP * sizes.grain
    around = spans.stations[span, None] + np.array([-reach, reach])
    around = np.clip(around, *spans.strokes.limits[spans.stroke[span]].T[..., None])
    first, last = (
        np.bincount(x, minlength=len(spans) + 1)
        for x in np.searchsorted(spans.middle_stations, around.T)
    )
    return np.cumsum(first - last)[:-1] > 0


def affinities(spans: Spans, sort: Array, sure: Sightings, seen: Sightings) -> Array:
    """From 0 to 1, by a span's ``2 · sort + layer`` and its partner's sort: how usual they are."""
    if not sort.any():
        return np.ones((2, 1))
    found = sure.plus(seen.take(seen.plain(spans)))
    near = np.union1d(sure.seeker, seen.seeker[~seen.own(spans)])
    plain, partner = found.seeker, found.span
    count, kind = sort.max(initial=0) + 1, 2 * sort + spans.layer
    pairs = sum_by(kind[plain] * count + sort[partner], spans.length[plain], 2 * count**2)
    offered = np.maximum(sum_by(kind[near], spans.length[near], 2 * count), 1e-300)
    shares = (pairs.reshape(-1, count) / offered[:, None]).reshape(count, 2, count)
    shares = np.maximum(shares[:, 0], shares[:, 1].T)
    shares /= np.maximum(np.maximum(shares.max(axis=0), shares.max(axis=1)[:, None]), 1e-300)
    shares[np.arange(1, count), np.arange(1, count)] = 1
    return np.stack([shares, shares.T], axis=1).reshape(-1, count)
