"""The shortest line with the same ends and the same winding around obstacles (OHCP in the plane).

The optimum bends only at obstacles' convex corners and runs along tangents between them. Those
tangents go into the mesh. Where there are too many for one mesh, the ones nearest to the best line
so far go in, round after round, until the line stops getting shorter.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, run_starts
from ..errors import Progress, silent
from ..flow.complex import Solution
from ..flow.solver import solve
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.finder import Finder
from ..geometry.plane import tolerance_for
from ..geometry.segments import Segments, as_polygons, as_segments, bounds, polygon_parts
from ..meshing.network import build_network
from ..meshing.problem import Problem, pose_unrefined
from ..parallel.scheduling import Hire
from ..pipeline.sharing import REGION_WORK
from ..results.patches import patch_features

#: Tangents cross each other, so a mesh grows with the square of their number.
_TANGENTS_A_ROUND = 400
#: Every pair of these is tried as a tangent.
_CORNERS_A_ROUND = 1500
#: The search ends after this many rounds, or when one gains less than this share of the length.
_ROUNDS, _LEAST_GAIN = 12, 1e-4
#: Short tangents go first, as they cross fewer others, but nearness counts this many times more.
_LENGTH_DISCOUNT = 20
_TESTED_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class ShortestLine:
    line: Any  #: a MultiLineString: the route, then any loops; empty if a loop shrinks to nothing
    patches: Features  #: the area swept on the way there

    @property
    def length(self) -> float:
        return float(self.line.length)


def shortest_homologous(
    line: Any, obstacles: Any = None, *, progress: Progress = silent
) -> ShortestLine:
    """The shortest chain homologous to a line, as digitized, in the plane without the obstacles.

    Parts of a multi-line that do not continue each other are shortened separately.
    """
    return shorten(as_segments(line, "line"), [] if obstacles is None else obstacles, progress)


def shorten_each(layer: Segments, obstacles: Any, hire: Hire) -> tuple[Array, Features, Features]:
    """The ids of the layer's features, their shortest lines, and the patches that those sweep."""
    tree, starts = shapely.STRtree(polygon_parts(obstacles)), np.flatnonzero(run_starts(layer.ids))
    features = map(layer.take, np.split(np.arange(len(layer)), starts[1:]))
    jobs = ((x, tree.geometries[tree.query(shapely.box(*np.ravel(bounds(x))))]) for x in features)
    runner = hire(len(layer) + REGION_WORK * (len(starts) + len(tree)), len(starts))
    found, ids = list(runner.stage(0.05, 0.9).map(shorten, jobs, len(starts))), layer.ids[starts]
    lines = np.array([each.line for each in found], object)
    patches = Features.join([each.patches for each in found])
    patches.fields["source_id"] = ids.repeat([len(each.patches) for each in found])
    return ids, Features(lines, {"length_m": shapely.length(lines)}), patches


def shorten(segments: Segments, obstacles: Any, progress: Progress) -> ShortestLine:
    obstacles = as_polygons(obstacles, "obstacles")
    parts = np.split(np.arange(len(segments)), np.flatnonzero(segments.line_starts())[1:])
    lines, patches = zip(*(_pull_tight(segments.take(part), obstacles, progress) for part in parts))
    return ShortestLine(
        shapely.MultiLineString(list(np.concatenate(lines))), Features.join(patches)
    )


def _pull_tight(segments: Segments, obstacles: Any, progress: Progress) -> tuple[Array, Features]:
    low, high = bounds(segments)
    tolerance = tolerance_for((high - low).max())
    corners = _corners(segments, obstacles, tolerance)
    solid = shapely.buffer(obstacles, -tolerance, join_style="mitre")
    shapely.prepare(solid)

    best, value = segments.xy, np.inf
    for attempt in range(_ROUNDS):
        progress(attempt / _ROUNDS)
        tangents, complete = _tangents(corners, best, solid)
        scaffold = np.concatenate([tangents, best])
        network = build_network(segments, Segments.empty(), True, obstacles, scaffold, progress)
        problem = pose_unrefined(network, network.counts)
        solution = solve(problem.mesh.complex, problem.chain, 0, progress)
        best = problem.mesh.points[problem.mesh.edges[solution.residual != 0]] + network.origin
        if complete or solution.value >= value * (1 - _LEAST_GAIN) or not len(best):
            break
        value = solution.value

    between = np.zeros(len(solution.patches), bool)
    patches = patch_features(problem.mesh, network.origin, solution.patches, between)
    return shapely.simplify(_trails(problem, solution), tolerance / 10), patches


def _corners(segments: Segments, obstacles: Any, tolerance: float) -> Array:
    """Where the optimum can bend or end, as ``(n, 3, 2)``: each between its two neighbours."""
    points, index = np.unique(segments.xy.reshape(-1, 2), axis=0, return_inverse=True)
    ends = points[np.bincount(index.ravel(), np.tile([1, -1], len(segments)), len(points)) != 0]
    # What lies inside an obstacle cannot move, so it ends the stretches around it.
    entries = shapely.intersection(
        shapely.multilinestrings(segments.xy), shapely.boundary(obstacles)
    )
    ends = np.concatenate([ends, shapely.get_coordinates(entries)])
    corners = [np.repeat(ends[:, None], 3, axis=1)]
    # Normalised, the obstacle is to the right of each ring.
    for ring in shapely.get_rings(shapely.normalize(polygon_parts(obstacles))):
        xy = as_segments(ring).xy[:, 0]
        before, after = np.roll(xy, 1, axis=0), np.roll(xy, -1, axis=0)
        corners.append(
            np.stack([before, xy, after], axis=1)[plane.cross(xy - before, after - xy) < 0]
        )
    found = np.concatenate(corners)
    hull = shapely.multipoints(points).convex_hull.buffer(tolerance)
    return found[shapely.contains(hull, shapely.points(found[:, 1]))]


def _tangents(corners: Array, best: Array, solid: Any) -> tuple[Array, bool]:
    """The clear tangents between corners that are nearest to the best line, and if that is all."""
    if len(corners) < 2:
        return np.empty((0, 2, 2)), True
    distance = Finder(best).nearest(corners[:, 1]).distance
    chosen = np.argsort(distance, kind="stable")[:_CORNERS_A_ROUND]
    a, b = (chosen[index] for index in np.triu_indices(len(chosen), 1))
    for _ in range(2):
        at, direction = corners[a], plane.unit(corners[b, 1] - corners[a, 1])
        before, after = (plane.cross(direction, plane.unit(at[:, k] - at[:, 1])) for k in (0, 2))
        grazes = before * after > -1e-9
        a, b = b[grazes], a[grazes]
    xy = np.stack([corners[a, 1], corners[b, 1]], axis=1)
    remoteness = distance[a] + distance[b] + plane.lengths(xy) / _LENGTH_DISCOUNT
    xy = xy[np.argsort(remoteness, kind="stable")]
    clear = xy[:0]
    while len(xy) and len(clear) <= _TANGENTS_A_ROUND:
        batch, xy = xy[:_TESTED_AT_ONCE], xy[_TESTED_AT_ONCE:]
        blocked = shapely.intersects(solid, shapely.linestrings(batch))
        clear = np.concatenate([clear, batch[~blocked]])
    complete = len(clear) <= _TANGENTS_A_ROUND and len(chosen) == len(corners)
    return clear[:_TANGENTS_A_ROUND], complete


def _trails(problem: Problem, solution: Solution) -> Array:
    """The residual as lines that use each edge as often as its multiplicity (Hierholzer)."""
    mesh, x = problem.mesh, solution.residual
    edges = np.repeat(np.where(x[:, None] > 0, mesh.edges, mesh.edges[:, ::-1]), np.abs(x), axis=0)
    exits = defaultdict(list)
    for start, end in edges.tolist():
        exits[start].append(end)
    # A hub joined to all loose ends closes every route into a circuit.
    hub = len(mesh.points)
    surplus = np.bincount(edges.ravel(), np.tile([1, -1], len(edges)), hub).astype(int)
    exits[hub] = np.repeat(np.arange(hub), np.maximum(surplus, 0)).tolist()
    for end in np.repeat(np.arange(hub), np.maximum(-surplus, 0)).tolist():
        exits[end].append(hub)
    trails = []
    for start in [hub, *exits]:
        stack, circuit = [start], []
        while stack:
            if exits[stack[-1]]:
                stack.append(exits[stack[-1]].pop())
            else:
                circuit.append(stack.pop())
        walk = np.array(circuit[::-1])
        trails += [part[part != hub] for part in np.split(walk, np.flatnonzero(walk == hub))]
    xy = mesh.points + problem.network.origin
    return np.array([shapely.LineString(xy[trail]) for trail in trails if len(trail) > 1], object)
