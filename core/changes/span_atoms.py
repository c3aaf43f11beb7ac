"""The way from spans back to the input: straight atoms, each in one span and on one edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand, interval_at
from .spans import Spans


@dataclass(frozen=True)
class SpanAtoms:
    """In the order of their stations, so the atoms of a stroke follow each other."""

    spans: Spans
    stations: Array  #: (n + 1,)
    span: Array
    noded: Array  #: as in ``Sources.noded``

    @property
    def layer(self) -> Array:
        return self.spans.layer[self.span]

    def xy(self, first: Array, last: Array) -> Array:
        """``(n, 2, 2)`` in the input's coordinates, from atoms' starts to others' ends."""
        leg, strokes = self.spans.leg[self.span[first]], self.spans.strokes
        ends = [strokes.locate(leg, self.stations[at])[0] for at in (first, last + 1)]
        return np.stack(ends, axis=1) + strokes.problem.network.origin

    def sources(self, atom: Array) -> tuple[Array, Array]:
        """Each pair of a place in ``atom`` and the id of an input line that runs there."""
        network = self.spans.strokes.problem.network
        count = len(network.noded_stations)
        keys = np.concatenate([s.noded + layer * count for layer, s in enumerate(network.sources)])
        ids = np.concatenate([sources.ids for sources in network.sources])
        wanted = self.noded[atom] + count * self.spans.layer[self.span[atom]].astype(np.intp)
        needed = np.flatnonzero((np.bincount(wanted, minlength=2 * count) > 0)[keys])
        order = needed[np.argsort(keys[needed], kind="stable")]
        lines = np.bincount(keys[order], minlength=2 * count)
        row, rank = expand(lines[wanted])
        return row, ids[order[(np.cumsum(lines) - lines)[wanted[row]] + rank]]


def span_atoms(spans: Spans) -> SpanAtoms:
    strokes = spans.strokes
    noded = strokes.problem.network.noded_stations
    start, end = np.searchsorted(noded, strokes.on_network.T)
    leg, rank = expand(np.abs(end - start))
    way = strokes.way[leg]
    boundary = start[leg] + way * rank
    cuts = strokes.from_network(leg, noded[boundary])

    inner = np.flatnonzero(rank > 0)
    at = interval_at(spans.stations, cuts[inner]) + 1
    stations = np.insert(spans.stations, at, cuts[inner])
    opens_span = np.insert(np.ones(len(spans), bool), at, False)
    opens_edge = np.insert(np.diff(spans.leg, prepend=-1) > 0, at, True)
    edge = (boundary - (way < 0))[np.cumsum(opens_edge) - 1]
    return SpanAtoms(
        spans, stations, np.cumsum(opens_span, dtype=np.int32) - 1, edge.astype(np.int32)
    )
