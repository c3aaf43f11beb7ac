"""What a merge could not know, ranked by the metres of route or of line that hang on it."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, group_argmax, sum_by
from ..conflation.ruler import Ruler
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.graph import Spots
from ..geometry.shortest_routes import short_routes
from ..routing.near_misses import NearMisses
from .crossings import open_crossings
from .fabric import ADDED, BASE, Fabric
from .leeway import Leeway
from .loose_ends import misses_from
from .sides import Side

DOUBT_KINDS = ("crossing", "loose_end", "island", "long_link")

#: In grains: a longer way round counts as this long, and a shorter one is not worth a look.
_FAR_ROUND, _NEAR_ROUND = 40, 4
#: A long link ranks with a way round of this many times its length.
_LINK_WEIGHT = 10


def doubts_of(
    fabric: Fabric, base: Side, other: Side, moves: Array, ruler: Ruler, leeway: Leeway
) -> Features:
    """Points with ``kind``, ``rank``, ``gap_m`` and the other layer's ``source_id`` there.

    ``moves`` ``(n, 2, 2)`` are the gaps that joins have closed.
    """
    widths = plane.lengths(moves)
    crossings, ends = open_crossings(fabric, other, leeway), _loose_ends(fabric, base, leeway)
    long = widths > leeway.long_link
    found = [
        _gaps(fabric, crossings, leeway),
        _gaps(fabric, ends, leeway),
        _islands(fabric, crossings.near.plus(ends.near).plus(ends.far), leeway),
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
    return Features(shapely.points(points[order]), fields | {"source_id": source})


def _gaps(fabric: Fabric, misses: NearMisses, leeway: Leeway) -> tuple[Array, Array, Array]:
    graph, limit = fabric.graph, _FAR_ROUND * leeway.grain
    way_round = np.minimum(short_routes(graph, misses.near, misses.far, limit), limit)
    kept = way_round > _NEAR_ROUND * leeway.grain
    stake = way_round * (1 - misses.width / (2 * leeway.doubtful))
    return misses.middles(graph)[kept], misses.width[kept], stake[kept]


def _loose_ends(fabric: Fabric, base: Side, leeway: Leeway) -> NearMisses:
    """The narrowest gap at each dead end that is an added line's, or that only just misses one."""
    tips = np.flatnonzero(fabric.degree() == 1)
    added = fabric.only(fabric.origin == ADDED).graph.finder
    tips = tips[np.isfinite(added.roughly(fabric.points[tips], leeway.doubtful))]
    tip, misses = misses_from(fabric, tips, leeway.doubtful)
    ours, theirs = (fabric.origin_at(side) == ADDED for side in (misses.near, misses.far))
    kept = np.flatnonzero(ours | theirs & base.lacked(fabric, misses.near))
    misses = misses.take(kept[group_argmax(tip[kept], -misses.width[kept])])
    middles = plane.point_tree(misses.middles(fabric.graph))
    again = middles.query_pairs(leeway.doubtful, output_type="ndarray")
    return misses.take(np.bincount(again[:, 1], minlength=len(misses)) == 0)


def _islands(fabric: Fabric, listed: Spots, leeway: Leeway) -> tuple[Array, Array, Array]:
    """For each group of added lines that no route leads to, its node that is nearest the base."""
    graph = fabric.graph
    on_base = fabric.origin[graph.given] == BASE
    count = len(graph.component_lengths)
    adrift = sum_by(graph.component[graph.edge_leg], on_base, count) == 0
    nodes = graph.nodes.take(adrift[graph.component[graph.nodes.leg]])
    points, island = graph.locate(nodes), graph.component[nodes.leg]
    gap = fabric.only(fabric.origin == BASE).graph.finder.nearest(points).distance
    best = group_argmax(island, -gap)
    return points[best], gap[best], graph.component_lengths[island[best]]
