"""Looking sideways from sample points on one layer, for the lines of a layer that run alongside.

The points move in every round of a fit, so this keeps its index; ``geometry/side_by_side`` cannot.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, Columns, batches, expand, group_argmax, run_starts, sum_by
from ..geometry import plane
from ..geometry.segments import Segments
from .cells import cell_keys

#: Lines within 25° of each other run alongside. A steep field turns a line by up to 10°.
_PARALLEL = np.cos(np.radians(25))
#: Lines are cut into spans of this length, which is also the precision of a vote.
STEP = 8.0
_MOST_SPANS = 4_000_000
#: A cell holds at most this many lines. More, as of GPS tracks, tell nothing new and fill memory.
_MOST_LINES = 10
#: In steps: the line in a cell that one street, crossing it aslant, accounts for.
_ONE_STREET = 1.5
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Probes(Columns):
    points: Array  #: (n, 2)
    directions: Array  #: (n, 2) unit vectors along the line

    def moved(self, by: Array) -> Probes:
        return Probes(self.points + by, self.directions)

    def thinned(self, count: int) -> Probes:
        return self.take(slice(None, None, len(self) // count + 1))

    @staticmethod
    def along(layer: Segments, count: int) -> Probes:
        """Spread by length, but unevenly, so as not to fall in step with a street grid."""
        lengths = plane.lengths(layer.xy)
        ends, rank = np.cumsum(lengths), np.arange(count)
        stations = (rank + (0.5 + rank * _GOLDEN_RATIO) % 1) * (ends[-1] / count)
        at = np.minimum(np.searchsorted(ends, stations), len(layer) - 1)
        points = plane.along(layer.xy[at], 1 - (ends[at] - stations) / lengths[at])
        return Probes(points, plane.unit(plane.vectors(layer.xy[at])))


@dataclass(frozen=True)
class LinesPassed(Columns):
    """The lines that pass the probes, a row for each."""

    probe: Array
    normal: Array  #: (c, 2) across the line, to the probe's left
    gap: Array  #: from the probe to the line, along the normal

    def nearest(self) -> LinesPassed:
        """One for each probe that has any."""
        return self.take(group_argmax(self.probe, -np.abs(self.gap)))

    def distances(self, count: int) -> Array:
        """From each probe to its nearest line; infinite where there is none."""
        nearest, distances = self.nearest(), np.full(count, np.inf)
        distances[nearest.probe] = np.abs(nearest.gap)
        return distances


class SpanIndex:
    """A layer cut short, so that its lines can be found by their middles."""

    def __init__(self, layer: Segments) -> None:
        lengths = plane.lengths(layer.xy)
        self.step = max(STEP, lengths.sum() / _MOST_SPANS)
        counts = np.maximum(np.ceil(lengths / self.step), 1).astype(np.intp)
        parent, rank = expand(counts)
        lengths = (lengths / counts)[parent]
        directions = plane.unit(plane.vectors(layer.xy))[parent]
        middles = layer.xy[parent, 0] + directions * ((rank + 0.5) * lengths)[:, None]
        kept = _uncrowded(cell_keys(middles, self.step), lengths / self.step)
        self.lengths, self.directions, self.middles = lengths[kept], directions[kept], middles[kept]
        self._tree = plane.point_tree(self.middles)

    @cached_property
    def weights(self) -> Array:
        """About 1 for a whole span, and shared in a bundle, which would else draw every vote."""
        cells, cell = np.unique(cell_keys(self.middles, self.step), return_inverse=True)
        crowd = sum_by(cell, self.lengths, len(cells))[cell]
        return self.lengths / np.maximum(crowd / _ONE_STREET, self.step)

    def alongside(self, probes: Probes, reach: float) -> tuple[Array, Array]:
        """Each pair of a probe and a span within reach that runs its way."""
        pairs = plane.point_tree(probes.points).sparse_distance_matrix(
            self._tree, reach, output_type="ndarray"
        )
        probe, span = np.ascontiguousarray(pairs["i"]), np.ascontiguousarray(pairs["j"])
        cosine = plane.dot(probes.directions.take(probe, 0), self.directions.take(span, 0))
        parallel = np.abs(cosine) > _PARALLEL
        return probe[parallel], span[parallel]

    def crossings(self, probes: Probes, reach: float) -> LinesPassed:
        """Where a line of this reach, drawn across each probe, meets lines that run alongside."""
        rows = []
        for batch in batches(max(len(probes), 1)):
            probe, span = self.alongside(probes.take(batch), np.hypot(reach, self.step / 2))
            probe += batch.start
            way, own = self.directions.take(span, 0), probes.directions.take(probe, 0)
            offset = self.middles.take(span, 0) - probes.points.take(probe, 0)
            cosine = plane.dot(way, own)
            met = np.abs(plane.dot(offset, own)) <= np.abs(cosine) * self.lengths[span] / 2 + 1e-6
            normal = way[met, ::-1] * (-1, 1) * np.sign(cosine[met])[:, None]
            rows.append((probe[met], normal, plane.dot(offset[met], normal)))
        return LinesPassed(*map(np.concatenate, zip(*rows)))

    def distances(self, probes: Probes, reach: float) -> Array:
        return self.crossings(probes, reach).distances(len(probes))


def _uncrowded(cells: Array, sizes: Array) -> Array:
    """A mask of the first spans in each cell, up to the most lines. A whole span has size 1."""
    order = np.argsort(cells, kind="stable")
    before = np.cumsum(sizes[order]) - sizes[order]
    before -= np.maximum.accumulate(before * run_starts(cells[order]))
    kept = np.empty(len(cells), bool)
    kept[order] = before < _MOST_LINES
    return kept
