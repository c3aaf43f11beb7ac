"""What a merge could not know, ranked by the metres of route or of line that hang on it."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, group_argmax, sum_by
from ..conflation.ruler import Ruler
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.shortest_routes import short_routes
from ..routing.near_misses import NearMisses, near_misses_about
from .crossings import open_crossings
from .fabric import ADDED, BASE, SAME, Fabric
from .leeway import Leeway
from .loose_ends import misses_from
from .sides import Side

DOUBT_KINDS = ("crossing", "loose_end", "island", "long_link")

#: In grains: a longer way round counts as this long, and a shorter one is not worth a look.
_FAR_ROUND, _NEAR_ROUND = 40, 4
#: A long link ranks with a way round of this many times its length.
_LINK_WEIGHT = 10
#: Where the other layer covers more ground, it can bring hundreds of its own islands.
_FAR_ISLANDS = 10


def doubts_of(
    fabric: Fabric,
    base: Side,
    other: Side,
    moves: Array,
    unsure: Array,
    ruler: Ruler,
    leeway: Leeway,
) -> tuple[Features, int]:
    """Points with ``kind``, ``rank``, ``gap_m`` and the other layer's ``source_id`` there.

    ``moves`` ``(n, 2, 2)`` are the gaps that joins have closed, and ``unsure`` ``(n, 2)`` the
    base's crossings that the other layer joins. Also gives the number of islands left out.
    """
    widths = plane.lengths(moves)
    crossings = open_crossings(fabric, other, leeway)
    crossings = crossings.plus(near_misses_about(fabric.graph, unsure, 2 * SAME))
    long, (*islands, unlisted) = widths > leeway.long_link, _islands(fabric, base, leeway)
    found = [
        _gaps(fabric, crossings, leeway),
        _gaps(fabric, _loose_ends(fabric, base, leeway), leeway),
        islands,
        (plane.midpoints(moves[long]), widths[long], _LINK_WEIGHT * widths[long]),
    ]
    kind = np.repeat(DOUBT_KINDS, [len(points) for points, _, _ in found])
    points, gap, stake = map(np.concatenate, zip(*found))
    order = np.argsort(-stake.astype(np.float32), kind="stable")

    feet = other.graph.finder.nearest(points[order], leeway.reach)
    stations = other.fabric.stations[other.graph.given[feet.segment]].mean(axis=1)
    source, known = np.full(len(order), None, object), ~np.isnan(stations)
    source[feet.point[known]] = ruler.ids[ruler.feature_at(stations[known])].tolist()
    fields = {"kind": kind[order], "rank": np.arange(1, len(order) + 1), "gap_m": gap[order]}
    return Features(shapely.points(points[order]), fields | {"source_id": source}), unlisted


def _gaps(fabric: Fabric, misses: NearMisses, leeway: Leeway) -> tuple[Array, Array, Array]:
    graph, limit = fabric.graph, _FAR_ROUND * leeway.grain
    way_round = np.minimum(short_routes(graph, misses.near, misses.far, limit), limit)
    kept = way_round > _NEAR_ROUND * leeway.grain
    stake = way_round * (1 - misses.width / (2 * leeway.doubtful))
    return misses.middles(graph)[kept], misses.width[kept], stake[kept]


def _loose_ends(fabric: Fabric, base: Side, leeway: Leeway) -> NearMisses:
    """The narrowest gap at each dead end that only just misses a line of the other origin.

    Between two added lines, the other layer has had its say.
    """
    tips = fabric.near_added(np.flatnonzero(fabric.degree() == 1), leeway.doubtful)
    tip, misses = misses_from(fabric, tips, leeway.doubtful)
    ours, theirs = (fabric.origin_at(side) == ADDED for side in (misses.near, misses.far))
    kept = np.flatnonzero((ours != theirs) & (ours | base.lacked(fabric, misses.near, leeway)))
    misses = misses.take(kept[group_argmax(tip[kept], -misses.width[kept])])
    middles = plane.point_tree(misses.middles(fabric.graph))
    again = middles.query_pairs(leeway.doubtful, output_type="ndarray")
    return misses.take(np.bincount(again[:, 1], minlength=len(misses)) == 0)


def _islands(fabric: Fabric, base: Side, leeway: Leeway) -> tuple[Array, Array, Array, int]:
    """For each group of added lines that no route leads to, its node that is nearest the base.

    Of those that no link could reach, only the longest are given, and the rest are counted.
    """
    graph = fabric.graph
    on_base = fabric.origin[graph.given] == BASE
    count = len(graph.component_lengths)
    adrift = sum_by(graph.component[graph.edge_leg], on_base, count) == 0
    nodes = graph.nodes.take(adrift[graph.component[graph.nodes.leg]])
    points, island = graph.locate(nodes), graph.component[nodes.leg]
    gap = base.graph.finder.nearest(points).distance
    best = group_argmax(island, -gap)
    best = best[np.argsort(-graph.component_lengths[island[best]], kind="stable")]
    far = gap[best] > leeway.reach
    unlisted = far & (np.cumsum(far) > _FAR_ISLANDS)
    best = best[~unlisted]
    return points[best], gap[best], graph.component_lengths[island[best]], int(unlisted.sum())
