"""How near a merged network comes to a scene's true one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..core import connectivity
from ..core.arrays import Array, group_argmax
from ..core.geometry import plane
from ..core.geometry.finder import Finder
from ..core.geometry.graph import Graph, Spots
from ..core.geometry.segments import as_segments
from ..core.geometry.shortest_routes import routes
from .merge_scenes import MergeScene, graph_of

#: In metres: over the warp, so that a merge need not align; the step between judged places; and
#: how far up its arms a junction is tried, which is also the detour that it may have.
_REACH, _STEP, _ARM = 12, 2, 20
#: In metres: a bridge has so long a way round, and is joined if that shrinks to so little.
_WAY_ROUND, _JOINED = 60, 25


@dataclass(frozen=True)
class MergeScores:
    recovered: float  #: the share of the absent streets' length that was added
    duplicate: float  #: the rest of what was added, as a share of that length
    joined: float  #: the share of their junctions at which every turn can be made
    bridges: int  #: that they cross, or are
    bridges_joined: int
    apls: float


def scores_of(scene: MergeScene, lines: Array) -> MergeScores:
    true, merged = graph_of(scene.streets), graph_of(lines)
    quarters = plane.along(merged.xy[:, None], np.array([0.25, 0.75])).reshape(-1, 2)
    apart = Finder(as_segments(scene.base).xy).nearest(quarters).distance.reshape(-1, 2)
    new = merged.xy[apart.max(axis=1) > 0.01]
    gone = graph_of(scene.streets[scene.gone])
    recovered, duplicate = _lengths(gone, graph_of(shapely.linestrings(new)))
    junctions = true.node_xy[true.degree > 2]
    touched = np.isfinite(gone.finder.roughly(junctions, _REACH))
    touched[touched] = gone.finder.nearest(junctions[touched]).distance < 0.01
    return MergeScores(
        recovered,
        duplicate,
        float(_turns(true, merged, junctions[touched]).mean()),
        *_bridges(scene, true, merged),
        connectivity(scene.streets, lines, _REACH, tolerance=0).apls,
    )


def undershoots_closed(scene: MergeScene, lines: Array) -> int:
    return int(_turns(graph_of(scene.streets), graph_of(lines), scene.undershoots).sum())


def _lengths(gone: Graph, added: Graph) -> tuple[float, float]:
    """A metre that was added stands for one absent metre at most, the nearest pairs first."""
    sides = []
    for graph in (gone, added):
        steps = graph.steps(_STEP)
        leg = np.repeat(np.arange(len(steps)), steps)
        length = (graph.lengths / steps)[leg]
        dots = Spots(leg, (np.arange(len(leg)) - (np.cumsum(steps) - steps)[leg] + 0.5) * length)
        sides.append((plane.point_tree(graph.locate(dots)), graph.headings(dots), length))
    (ours, way, wanted), (theirs, their_way, spare) = sides
    whole, near = wanted.sum(), ours.sparse_distance_matrix(theirs, _REACH, output_type="ndarray")
    near = near[np.abs(plane.dot(way[near["i"]], their_way[near["j"]])) > 0.7]
    for i, j, _ in np.sort(near, order="v").tolist():
        amount = min(wanted[i], spare[j])
        wanted[i], spare[j] = wanted[i] - amount, spare[j] - amount
    return 1 - wanted.sum() / whole, spare.sum() / whole


def _found(graph: Graph, points: Array, headings: Array) -> tuple[Spots, Array]:
    """The nearest spots on lines that run about that way, and a mask of those within reach."""
    feet = graph.finder.within(points, _REACH)
    cosine = plane.dot(plane.unit(plane.vectors(graph.xy[feet.segment])), headings[feet.point])
    feet = feet.take(group_argmax(feet.point, _REACH * np.abs(cosine) - feet.distance))
    spots, found = (
        Spots(np.zeros(len(points), np.intp), np.zeros(len(points))),
        graph.spots_at(feet),
    )
    spots.leg[feet.point], spots.along[feet.point] = found.leg, found.along
    return spots, np.isin(np.arange(len(points)), feet.point)


def _turns(true: Graph, merged: Graph, junctions: Array) -> Array:
    """For each junction, whether the merged network leads from each of its arms to each other."""
    if not len(junctions):
        return np.zeros(0, bool)
    nodes = true.node_tree.query(junctions)[1]
    junction, leg, end = np.nonzero(nodes[:, None, None] == true.ends)
    up = np.minimum(_ARM, true.lengths[leg] / 2)
    arms = Spots(leg, np.where(end, true.lengths[leg] - up, up))
    spots, found = _found(merged, true.locate(arms), true.headings(arms))
    a, b = np.nonzero(np.triu(junction[:, None] == junction, 1))
    made = (
        found[a] & found[b] & (routes(merged, spots.take(a), spots.take(b)) < up[a] + up[b] + _ARM)
    )
    return np.bincount(junction[a], ~made, len(nodes)) == 0


def _bridges(scene: MergeScene, true: Graph, merged: Graph) -> tuple[int, int]:
    """Those of the absent streets, and how many of them are joined."""
    ours, theirs = as_segments(scene.streets[scene.gone]).xy, true.xy
    lines = shapely.linestrings(ours), shapely.linestrings(theirs)
    a, b = shapely.STRtree(lines[1]).query(lines[0], "crosses")
    points = shapely.get_coordinates(shapely.intersection(lines[0][a], lines[1][b]))
    first = np.unique(points.round(2), axis=0, return_index=True)[1]
    if not len(first):
        return 0, 0
    ways = [plane.unit(plane.vectors(xy[first])) for xy in (ours[a], theirs[b])]
    rounds = []
    for graph in (true, merged):
        (over, has_over), (under, has_under) = (_found(graph, points[first], x) for x in ways)
        distinct = has_over & has_under & (over.leg != under.leg)
        rounds.append(np.where(distinct, routes(graph, over, under), np.inf))
    real = rounds[0] >= _WAY_ROUND
    return int(real.sum()), int((real & (rounds[1] < _JOINED)).sum())
