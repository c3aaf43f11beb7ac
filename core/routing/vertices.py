"""Making one vertex of the points at one place, or one for each level there."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, components, distinct, pair_keys, run_starts, sum_by
from ..geometry import plane
from ..geometry.graph import Graph, Joined
from .heights import on_one_level, z_along


@dataclass(frozen=True)
class JoinedZ(Joined):
    z: Array | None  #: (e, 2) at each edge's ends; None if Z is not used

    @property
    def vertex_z(self) -> Array:
        """That of any one edge at each vertex."""
        z = np.full(len(self.points), np.nan)
        z[self.edges] = self.z
        return z

    def keeping(self, edges: Array) -> JoinedZ:
        return replace(self, edges=self.edges[edges], z=None if self.z is None else self.z[edges])


class GraphZ(Graph):
    """With each leg's mean Z, which tells apart the decks that lie on each other in the plane."""

    def __init__(self, lines: JoinedZ) -> None:
        super().__init__(lines)
        z = np.nan_to_num(lines.vertex_z[self.edges]).mean(axis=1)
        self.leg_z = sum_by(self.edge_leg, z * plane.lengths(self.xy), 0) / self.lengths


def weld(lines: JoinedZ) -> JoinedZ:
    """Merge coinciding vertices into the earliest. Where levels stay apart, the lines cross."""
    if not len(lines.points):
        return lines
    order = np.argsort(lines.points[:, 0] + 1j * lines.points[:, 1], kind="stable")
    starts = run_starts(*lines.points[order].T)
    places = lines.points[order[starts]]
    close = plane.point_tree(places).query_pairs(lines.same, output_type="ndarray")
    place = np.empty(len(order), np.intp)
    place[order] = components(close[:, 0], close[:, 1], len(places))[np.cumsum(starts) - 1]
    vertex = place if lines.z is None else _by_level(place, lines.edges, lines.z)
    _, earliest = np.unique(vertex, return_index=True)
    stacked = lines.points[earliest[~run_starts(place[earliest])]]
    return replace(
        lines,
        points=lines.points[earliest],
        edges=vertex[lines.edges],
        is_end=np.bincount(vertex, lines.is_end) > 0,
        crossings=np.concatenate([lines.crossings, stacked]),
    )


def _by_level(place: Array, edges: Array, z: Array) -> Array:
    """Each point's vertex, numbered in the order of the places."""
    point, height = edges.ravel(), z.ravel()
    known = ~np.isnan(height)
    order = np.flatnonzero(known)[np.lexsort((height[known], place[point[known]]))]
    point, height = point[order], height[order]
    first = run_starts(place[point])
    level = np.column_stack([point[:-1], point[1:]])[
        ~first[1:] & on_one_level(height[:-1], height[1:])
    ]
    upright = edges[place[edges[:, 0]] == place[edges[:, 1]]]
    # A point with no Z joins the lowest level only, or it would join the levels to each other.
    lowest = np.unique(place, return_index=True)[1]
    lowest[place[point[first]]] = point[first]
    unknown = np.delete(np.arange(len(place)), point)
    links = np.concatenate([level, upright, np.column_stack([unknown, lowest[place[unknown]]])])
    vertex = components(links[:, 0], links[:, 1], len(place))
    return distinct(place.astype(np.int64) * len(place) + vertex)[1]


def without_repeats(lines: JoinedZ) -> JoinedZ:
    """One of each edge that has a length, from its lower vertex to its higher."""
    start, end = lines.edges.T
    long = np.flatnonzero(start != end)
    lines = lines.keeping(long[distinct(pair_keys(start, end, len(lines.points))[long])[0]])
    turn = np.argsort(lines.edges, axis=1)
    z = None if lines.z is None else np.take_along_axis(lines.z, turn, axis=1)
    return replace(lines, edges=np.take_along_axis(lines.edges, turn, axis=1), z=z)


def split(lines: JoinedZ, host: Array, places: Array) -> JoinedZ:
    """Append the places to the points, lead each one's host edge through it, and weld."""
    if not len(host):
        return without_repeats(lines)
    points = np.concatenate([lines.points, places])
    share = plane.project(places, points[lines.edges[host]])[0]
    order = np.lexsort((share, host))
    counts = np.bincount(host, minlength=len(lines.edges)) + 1
    parts = lines.keeping(np.arange(len(counts)).repeat(counts))
    slot = host[order] + np.arange(len(host))
    parts.edges[slot, 1] = parts.edges[slot + 1, 0] = len(lines.points) + order
    if lines.z is not None and parts.z is not None:
        parts.z[slot, 1] = parts.z[slot + 1, 0] = z_along(lines.z[host], share)[order]
    is_end = np.append(lines.is_end, np.zeros(len(places), bool))
    return without_repeats(weld(replace(parts, points=points, is_end=is_end)))
