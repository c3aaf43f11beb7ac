"""Keeping track of where the input's segments run, while noding splits and merges the edges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, distinct, expand


@dataclass(frozen=True)
class Trace:
    """A row for each time that a segment runs over an edge, in the order of the segments."""

    segment: Array
    edge: Array
    way: Array  #: +1 along the edge, or −1 against it

    @staticmethod
    def of(count: int) -> Trace:
        """Each of so many segments is its own edge."""
        return Trace(np.arange(count), np.arange(count), np.ones(count, np.int8))

    def merged(self, target: Array, way: Array) -> Trace:
        """After each edge has become a target, with this way along it; 0 if it has vanished."""
        way = self.way * way.take(self.edge)
        kept = np.flatnonzero(way)
        return Trace(self.segment.take(kept), target.take(self.edge.take(kept)), way.take(kept))

    def split(self, parts: Array) -> Trace:
        """After each edge has been replaced by so many, in the same order."""
        row, rank = expand(parts.take(self.edge))
        first = (np.cumsum(parts) - parts).take(self.edge)
        return Trace(self.segment.take(row), first.take(row) + rank, self.way.take(row))

    def netted(self, edges: int) -> Trace:
        """The ways added up, so that a run there and back leaves no row."""
        shared = np.flatnonzero(np.bincount(self.edge, minlength=edges).take(self.edge) > 1)
        keys = self.segment.take(shared).astype(np.int64) * edges + self.edge.take(shared)
        first, pair = distinct(keys)
        way = self.way.astype(np.int32)
        totals = np.bincount(pair, way.take(shared))
        way[shared] = 0
        way[shared.take(first)] = totals
        kept = np.flatnonzero(way)
        return Trace(self.segment.take(kept), self.edge.take(kept), way.take(kept))
