"""What a merge could not know, ranked by the metres of route or of line that hang on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array, Columns, batches, components, group_argmax, sum_by
from ..conflation.ruler import Ruler
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.finder import Finder
from ..geometry.near_points import segments_near
from ..geometry.segments import Segments
from ..geometry.shortest_routes import short_routes
from ..routing.near_misses import NearMisses, near_misses_about
from .crossings import open_crossings
from .fabric import ADDED, BASE, SAME, Fabric
from .leeway import Leeway
from .loose_ends import misses_from
from .sides import Side

DOUBT_KINDS = ("crossing", "loose_end", "island", "long_link")
_CROSSING, _LOOSE_END, _ISLAND, _LONG_LINK = range(4)

#: In grains: a longer way round counts as this long, and a shorter one is not worth a look.
_FAR_ROUND, _NEAR_ROUND = 40, 4
#: A long link ranks with a way round of this many times its length.
_LINK_WEIGHT = 10
#: Where the other layer covers more ground, it can bring hundreds of its own islands.
_FAR_ISLANDS = 10
#: So many of the base's segments are indexed at a time.
_AT_ONCE = 500_000


@dataclass(frozen=True)
class Doubts(Columns):
    kind: Array  #: its place in ``DOUBT_KINDS``
    xy: Array
    gap: Array
    stake: Array
    station: Array  #: of the other layer's line there, or NaN

    def ranked(self, ruler: Ruler) -> Features:
        """Points with ``kind``, ``rank``, ``gap_m`` and the other layer's ``source_id`` there."""
        rows = self.take(np.lexsort((self.kind, -self.stake.astype(np.float32))))
        source, known = np.full(len(rows), None, object), ~np.isnan(rows.station)
        source[known] = ruler.ids[ruler.feature_at(rows.station[known])].tolist()
        kind, rank = np.array(DOUBT_KINDS)[rows.kind], np.arange(1, len(rows) + 1)
        fields = {"kind": kind, "rank": rank, "gap_m": rows.gap, "source_id": source}
        return Features(shapely.points(rows.xy), fields)


def doubts_of(
    fabric: Fabric, base: Side, other: Side, moves: Array, unsure: Array, leeway: Leeway
) -> Doubts:
    """All but the islands, which no one tile can tell.

    ``moves`` ``(n, 2, 2)`` are the gaps that joins have closed, and ``unsure`` ``(n, 2)`` the
    base's crossings that the other layer joins.
    """
    widths = plane.lengths(moves)
    long, crossings = widths > leeway.long_link, open_crossings(fabric, other, leeway)
    crossings = crossings.plus(near_misses_about(fabric.graph, unsure, 2 * SAME))
    found = {
        _CROSSING: _gaps(fabric, crossings, leeway),
        _LOOSE_END: _gaps(fabric, _loose_ends(fabric, base, leeway), leeway),
        _LONG_LINK: (plane.midpoints(moves[long]), widths[long], _LINK_WEIGHT * widths[long]),
    }
    kind = np.repeat(list(found), [len(points) for points, _, _ in found.values()])
    points, gap, stake = map(np.concatenate, zip(*found.values()))
    feet, station = other.graph.finder.nearest(points, leeway.reach), np.full(len(kind), np.nan)
    station[feet.point] = other.fabric.stations[other.graph.given[feet.segment]].mean(axis=1)
    return Doubts(kind, points, gap, stake, station)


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


def islands_of(fabric: Fabric, base: Segments, leeway: Leeway) -> tuple[Doubts, int]:
    """For each group of added lines that no route leads to, its node that is nearest the base.

    Of those that no link could reach, only the longest are given, and the rest are counted.
    """
    group = components(fabric.edges[:, 0], fabric.edges[:, 1], len(fabric.points))
    group = group[fabric.edges[:, 0]]
    adrift = fabric.only(sum_by(group, fabric.origin == BASE, 0)[group] == 0)
    graph = adrift.graph
    points, island = graph.locate(graph.nodes), graph.component[graph.nodes.leg]
    gap, lengths = _gaps_to(base, points, leeway.reach), graph.component_lengths
    far = np.flatnonzero(sum_by(island, np.isfinite(gap), len(lengths)) == 0)
    far = far[np.argsort(-lengths[far], kind="stable")]
    listed = np.isin(island, far[:_FAR_ISLANDS])
    gap[listed] = _gaps_to(base, points[listed], np.inf)
    best = group_argmax(island, -gap)
    best = best[np.isfinite(gap[best])]
    station = adrift.stations[graph.on_given(graph.nodes.take(best))[0]].mean(axis=1)
    found = np.full(len(best), _ISLAND), points[best], gap[best], lengths[island[best]], station
    return Doubts(*found), len(far[_FAR_ISLANDS:])


def _gaps_to(base: Segments, points: Array, reach: float) -> Array:
    """Infinite beyond reach."""
    gap = np.full(len(points), np.inf)
    for batch in batches(len(base) if len(points) else 0, _AT_ONCE):
        xy = base.xy[batch]
        xy = xy[segments_near(xy, points, reach)] if np.isfinite(reach) else xy
        feet = Finder(xy).nearest(points, min(reach, gap.max()))
        gap[feet.point] = np.minimum(gap[feet.point], feet.distance)
    return gap
