"""TOPO (Biagioni and Eriksson), in one direction: what can be reached nearby in both layers."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_bipartite_matching

from ..arrays import Array, sum_by
from ..errors import Progress
from ..geometry import plane
from .estimates import EXACT_UP_TO, Estimate
from .graph import ROUNDING, Graph, Spots
from .routes import dots_within
from .snapping import SAME_WAY, snap

#: In metres: between seeds, from a seed by route, between dots, and between dots that match.
SEED_SPACING, REACH, DOT_SPACING, MATCH_WITHIN = 50.0, 300.0, 10.0, 10.0
#: Snapping a seed is cheap, so this many times more are snapped than are explored.
_SNAPPED_FOR_EACH = 20
_SEEDS_AT_ONCE = 96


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
        shares[batch] = _matched_shares(graph, here, other, there, match_within)
    if exact or len(shares) < 2:
        return Estimate(float(shares.sum() / len(seeds)), 0.0, exact)
    snapped = np.bincount(found.which, minlength=len(seeds))
    return Estimate.of_sample(snapped).times(Estimate.of_sample(shares))


def _matched_shares(
    graph: Graph, here: Spots, other: Graph, there: Spots, match_within: float
) -> Array:
    """For each seed, the largest share of its dots that can be matched one to one."""
    seed, places, headings = _dots(graph, here, match_within)
    _, other_places, other_headings = _dots(other, there, match_within)
    near = plane.point_tree(places).sparse_distance_matrix(
        plane.point_tree(other_places), match_within, output_type="ndarray"
    )
    alike = np.abs(plane.dot(headings[near["i"]], other_headings[near["j"]]))
    near = near[(alike >= SAME_WAY) | (near["v"] < ROUNDING)]  # A tiny loop has no heading.
    allowed = csr_matrix(
        (np.ones(len(near), bool), (near["i"], near["j"])), shape=(len(places), len(other_places))
    )
    matched = maximum_bipartite_matching(allowed, perm_type="column") >= 0
    return sum_by(seed, matched, len(here)) / np.bincount(seed, minlength=len(here))


def _dots(graph: Graph, seeds: Spots, match_within: float) -> tuple[Array, Array, Array]:
    """Each dot's seed, place and heading. A third coordinate keeps the seeds' dots apart."""
    seed, dots, _ = dots_within(graph, seeds, REACH, DOT_SPACING)
    level = seed * 4.0 * (REACH + match_within)
    return seed, np.column_stack([graph.locate(dots), level]), graph.headings(dots)
