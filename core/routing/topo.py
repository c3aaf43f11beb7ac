"""TOPO (Biagioni and Eriksson), in one direction: what can be reached nearby in both layers."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_flow

from ..arrays import Array, sum_by
from ..errors import Progress
from ..geometry import plane
from ..geometry.graph import ROUNDING, Graph, Spots
from ..geometry.shortest_routes import dots_within
from .estimates import EXACT_UP_TO, Estimate
from .reach import crowded
from .snapping import SAME_WAY, snap

#: In metres: between seeds, from a seed by route, between dots, and between dots that match.
SEED_SPACING, REACH, DOT_SPACING, MATCH_WITHIN = 50.0, 300.0, 10.0, 10.0
#: Snapping a seed is cheap, so this many times more are snapped than are explored.
_SNAPPED_FOR_EACH = 20
_SEEDS_AT_ONCE = 96
#: Where dots match from far off, they stand this share of that apart, up to so many metres.
#: Otherwise each would have thousands to choose from.
_SPACING_IN_REACHES, _WIDEST_SPACING = 1 / 5, 30.0
#: So many pairs of dots take about ten seconds to match. They are counted from one dot in so many.
_MOST_PAIRS, _COUNTED = 100_000_000, 61


def score_surroundings(
    graph: Graph,
    other: Graph,
    match_within: float,
    samples: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Estimate:
    """The mean share of the dots about a seed that are matched from its place on the other."""
    if not len(graph):
        return Estimate(float(not len(other)))
    seeds = graph.dots(SEED_SPACING)
    exact = len(seeds) <= max(EXACT_UP_TO, samples)
    if not exact:
        seeds = seeds.take(rng.integers(len(seeds), size=_SNAPPED_FOR_EACH * samples))
    found = snap(graph, seeds, other, match_within, same_way=True)
    explored = np.arange(len(found.which))[: None if exact else samples]
    shares = np.zeros(len(explored))
    for start in range(0, len(explored), _SEEDS_AT_ONCE):
        progress(start / len(explored))
        batch = explored[start : start + _SEEDS_AT_ONCE]
        here, there = seeds.take(found.which[batch]), found.spots.take(batch)
        most = _MOST_PAIRS * len(batch) / len(explored)
        shares[batch] = _matched_shares(graph, here, other, there, match_within, most)
    if exact or len(shares) < 2:
        return Estimate(float(shares.sum() / len(seeds)), 0.0, exact)
    snapped = np.bincount(found.which, minlength=len(seeds))
    return Estimate.of_sample(snapped).times(Estimate.of_sample(shares))


def _matched_shares(
    graph: Graph, here: Spots, other: Graph, there: Spots, match_within: float, most_pairs: float
) -> Array:
    """For each seed, the largest share of its dots that can be matched one to one."""
    seed, places, headings = _dots(graph, here, match_within)
    _, other_places, other_headings = _dots(other, there, match_within)
    tree, other_tree = plane.point_tree(places), plane.point_tree(other_places)
    pairs = other_tree.query_ball_point(places[::_COUNTED], match_within, return_length=True)
    if pairs.sum() * _COUNTED > most_pairs:
        raise crowded(match_within)
    near = tree.sparse_distance_matrix(other_tree, match_within, output_type="ndarray")
    alike = np.abs(plane.dot(headings[near["i"]], other_headings[near["j"]]))
    near = near[(alike >= SAME_WAY) | (near["v"] < ROUNDING)]  # A tiny loop has no heading.
    matched = _matched(near["i"], near["j"], len(places), len(other_places))
    return sum_by(seed, matched, len(here)) / np.bincount(seed, minlength=len(here))


def _matched(ours: Array, theirs: Array, count: int, other_count: int) -> Array:
    """Mask of our dots in a largest matching of the pairs.

    As a flow, since SciPy's own ``maximum_bipartite_matching`` can run for hours on a dense grid.
    """
    source = count + other_count
    tails = np.concatenate([ours, np.arange(count, source), np.full(count, source)])
    heads = np.concatenate([theirs + count, np.full(other_count, source + 1), np.arange(count)])
    arcs = tails.astype(np.int32), heads.astype(np.int32)
    capacities = csr_matrix((np.ones(len(tails), np.int32), arcs), shape=(source + 2,) * 2)
    flow = maximum_flow(capacities, source, source + 1, method="dinic").flow
    return flow[[source], :count].toarray().ravel() > 0


def _dots(graph: Graph, seeds: Spots, match_within: float) -> tuple[Array, Array, Array]:
    """Each dot's seed, place and heading. A third coordinate keeps the seeds' dots apart."""
    spacing = min(max(DOT_SPACING, _SPACING_IN_REACHES * match_within), _WIDEST_SPACING)
    seed, dots, _ = dots_within(graph, seeds, REACH, spacing)
    level = seed * 4.0 * (REACH + match_within)
    return seed, np.column_stack([graph.locate(dots), level]), graph.headings(dots)
