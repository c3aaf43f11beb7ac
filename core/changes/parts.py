"""The account carried back to the input: straight parts, each in one span and on one noded edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand
from ..meshing.network import interval_at
from .account import Account


@dataclass(frozen=True)
class Parts:
    """In the order of their marks, so the parts of a stroke follow each other."""

    account: Account
    marks: Array  #: (n + 1,)
    span: Array
    edge: Array  #: as in ``Sources.edge``

    @property
    def layer(self) -> Array:
        return self.account.spans.layer[self.span]

    def xy(self, first: Array, last: Array) -> Array:
        """``(n, 2, 2)`` in the input's coordinates, from parts' starts to others' ends."""
        spans = self.account.spans
        leg, strokes = spans.leg[self.span[first]], spans.strokes
        ends = [strokes.locate(leg, self.marks[at])[0] for at in (first, last + 1)]
        return np.stack(ends, axis=1) + strokes.problem.network.origin

    def sources(self, part: Array) -> tuple[Array, Array]:
        """Each pair of a place in ``part`` and the id of an input line that runs there."""
        network = self.account.spans.strokes.problem.network
        count = len(network.edge_stations)
        keys = np.concatenate([s.edge + layer * count for layer, s in enumerate(network.sources)])
        ids = np.concatenate([sources.ids for sources in network.sources])
        wanted = self.edge[part] + count * self.account.spans.layer[self.span[part]].astype(np.intp)
        needed = np.flatnonzero((np.bincount(wanted, minlength=2 * count) > 0)[keys])
        order = needed[np.argsort(keys[needed], kind="stable")]
        lines = np.bincount(keys[order], minlength=2 * count)
        row, rank = expand(lines[wanted])
        return row, ids[order[(np.cumsum(lines) - lines)[wanted[row]] + rank]]


def parts_of(account: Account) -> Parts:
    spans, strokes = account.spans, account.spans.strokes
    stations = strokes.problem.network.edge_stations
    start, end = np.searchsorted(stations, strokes.stations.T)
    leg, rank = expand(np.abs(end - start))
    way = strokes.way[leg]
    boundary = start[leg] + way * rank
    cuts = strokes.mark_of(leg, stations[boundary])

    inner = np.flatnonzero(rank > 0)
    at = interval_at(spans.marks, cuts[inner]) + 1
    marks = np.insert(spans.marks, at, cuts[inner])
    opens_span = np.insert(np.ones(len(spans), bool), at, False)
    opens_edge = np.insert(np.diff(spans.leg, prepend=-1) > 0, at, True)
    edge = (boundary - (way < 0))[np.cumsum(opens_edge) - 1]
    return Parts(account, marks, np.cumsum(opens_span, dtype=np.int32) - 1, edge.astype(np.int32))
