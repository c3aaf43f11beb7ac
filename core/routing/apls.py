"""Average path length similarity (Van Etten, Lindenbaum and Bacastow), in one direction.

Pairs of control points that lose their route are counted exactly, from the connected components.
Only the change in length of the routes that remain is ever sampled.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand
from ..errors import FlatNormError, Progress, stage
from ..geometry.graph import ROUNDING, Graph, Spots
from ..geometry.shortest_routes import searches
from .estimates import EXACT_UP_TO, Estimate
from .snapping import ACROSS, snap

#: A sampled start is routed to this many random ends. More would hardly lower the error.
_ENDS = 1000
#: More control points would take gigabytes.
_MOST_POINTS = 20_000_000
#: Starts are routed in batches of about this many pairs, so that Cancel stays quick.
_PAIRS_AT_ONCE = 500_000
#: The fewest starts in a batch, which spread its fixed cost, and the most.
_STARTS_AT_ONCE = 8, 64


@dataclass(frozen=True)
class RouteScore:
    """How one layer's routes fare in the other. The shares are of the pairs that have a route."""

    score: Estimate
    points: int  #: control points
    snapped: float  #: the share of those that found the other layer
    off_network: float  #: the share of pairs with a point that did not
    cut: float  #: the share of pairs that snapped, and have no route there

    @property
    def changed(self) -> float:
        """What the score loses on the routes that remain."""
        return max(1 - self.off_network - self.cut - self.score.value, 0.0)


def control_points(graph: Graph, spacing: float) -> tuple[Spots, Array]:
    """The control points, and a mask of those that lie along a line and so have a direction."""
    if not spacing:
        ends = graph.feature_ends
        if _pairs(graph.component[ends.leg]):
            return ends, np.zeros(len(ends), bool)
        spacing = np.inf  # Nothing but rings, with one end each.
    if graph.lengths.sum() > _MOST_POINTS * spacing:
        raise FlatNormError(
            f"A spacing of {spacing:g} gives more than {_MOST_POINTS:,} control points. "
            "Use a larger spacing."
        )
    is_loop = graph.ends[:, 0] == graph.ends[:, 1]
    steps = np.maximum(graph.steps(spacing), 3 * is_loop)
    leg, rank = expand(steps - 1)
    spots = graph.nodes.plus(Spots(leg, (rank + 1) * (graph.lengths / steps)[leg]))
    return spots, np.arange(len(spots)) >= len(graph.nodes)


def score_routes(
    graph: Graph,
    other: Graph,
    reach: float,
    spacing: float,
    samples: int,
    rng: np.random.Generator,
    progress: Progress,
) -> RouteScore:
    points, directed = control_points(graph, spacing)
    pairs = _pairs(graph.component[points.leg])
    if not pairs:
        return RouteScore(Estimate(float(not len(other))), 0, 1.0, 0.0, 0.0)
    found = snap(graph, points, other, reach, ACROSS * directed, progress=stage(progress, 0, 0.3))
    here, there = points.take(found.which), found.spots
    # Two points have a route in both layers just if they are in one group.
    both = graph.component[here.leg].astype(np.int64) * len(other) + other.component[there.leg]
    group = np.unique(both, return_inverse=True)[1]
    snapped, kept = _pairs(graph.component[here.leg]), _pairs(group)

    score = Estimate(kept / pairs)
    if kept:
        twins = _Twins(graph, other, here, there, group, stage(progress, 0.3, 1))
        exact = len(here) <= max(EXACT_UP_TO, samples)
        score = score.times(twins.exactly() if exact else twins.sampled(samples, rng))
    shares = len(here) / len(points), 1 - snapped / pairs, (snapped - kept) / pairs
    return RouteScore(score, len(points), *shares)


def _pairs(group: Array) -> int:
    """The number of ordered pairs within groups."""
    sizes = np.bincount(group).astype(np.int64)
    return int((sizes * (sizes - 1)).sum())


@dataclass(frozen=True)
class _Twins:
    """Control points on both graphs. Measures the mean likeness of the routes within groups."""

    graph: Graph
    other: Graph
    here: Spots
    there: Spots
    group: Array
    progress: Progress

    def exactly(self) -> Estimate:
        total, everyone = 0.0, np.arange(len(self.group))
        for starts in self._batches(everyone):
            counted = (self.group[starts, None] == self.group) & (starts[:, None] != everyone)
            total += float(self._likeness(starts, everyone[None])[counted].sum())
        return Estimate(total / _pairs(self.group))

    def sampled(self, count: int, rng: np.random.Generator) -> Estimate:
        """Starts are drawn in proportion to their pairs, so every pair is equally likely."""
        sizes, members = np.bincount(self.group), np.argsort(self.group, kind="stable")
        first = (np.cumsum(sizes) - sizes)[self.group[members]]
        partners = sizes[self.group[members]] - 1
        means = []
        for drawn in self._batches(rng.choice(len(members), count, p=partners / partners.sum())):
            picks = rng.integers(partners[drawn, None], size=(len(drawn), _ENDS))
            ends = first[drawn, None] + picks
            ends += ends >= drawn[:, None]
            means.append(self._likeness(members[drawn], members[ends]).mean(axis=1))
        return Estimate.of_sample(np.concatenate(means))

    def _batches(self, starts: Array) -> Iterator[Array]:
        size = int(np.clip(_PAIRS_AT_ONCE // len(self.group), *_STARTS_AT_ONCE))
        for done in range(0, len(starts), size):
            self.progress(done / len(starts))
            yield starts[done : done + size]

    def _likeness(self, starts: Array, ends: Array) -> Array:
        """1 less the cost of each route; ``ends`` has a row for each start, or one for all."""
        length = _lengths(self.graph, self.here, starts, ends)
        with np.errstate(invalid="ignore", divide="ignore"):
            change = np.abs(length - _lengths(self.other, self.there, starts, ends))
            return np.where(change < ROUNDING, 1, np.maximum(1 - change / length, 0))


def _lengths(graph: Graph, spots: Spots, starts: Array, ends: Array) -> Array:
    rows = []
    for search in searches(graph, spots.take(starts)):
        targets = spots.take(ends if len(ends) == 1 else ends[search.which])
        rows.append(search.to(np.arange(len(search.which))[:, None], targets))
    return np.concatenate(rows)
