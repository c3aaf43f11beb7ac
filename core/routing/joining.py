"""Where lines join. Unlike the flat norm's noding, this can leave a bridge unjoined."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum

import numpy as np

from ..arrays import Array, components, pair_keys, run_ends, run_starts
from ..errors import FlatNormError, Progress
from ..geometry import plane
from ..geometry.finder import Finder, approaches
from ..geometry.graph import Joined
from ..geometry.proximity import near_pairs
from ..geometry.segments import Segments, bounds
from .reach import crowded, feet_within

#: Points within a millimetre are one point; in a small drawing, within this share of its size.
_SAME, _SAME_SHARE = 1e-3, 1e-5
#: More would take gigabytes, and no real network has them.
_MOST_CROSSINGS = 5_000_000
#: A loose end that joins more lines than this, on average, makes a web and no network.
_FREE_LINKS, _LINKS_AN_END = 1000, 5


class Join(IntEnum):
    SHARED_VERTICES = 0  #: and where an end lies on a line
    CROSSINGS = 1


def join_lines(
    segments: Segments, ends: Array, join: Join, tolerance: float, progress: Progress
) -> Joined:
    """``ends`` ``(n, 2)`` marks the segments' ends that are a feature's.

    A loose end also joins the lines within ``tolerance``. Where lines overlap, one is kept.
    """
    low, high = bounds(segments)
    same = min(_SAME, _SAME_SHARE * float((high - low).max()))
    points = segments.xy.reshape(-1, 2)
    edges = np.arange(len(points)).reshape(-1, 2)
    lines = _weld(Joined(points, edges, ends.ravel(), np.empty((0, 2)), same))
    progress(0.2)
    lines = _join_contacts(lines, join, progress)
    progress(0.8)
    return _join_loose_ends(lines, tolerance)


def feature_ends(segments: Segments, in_order: bool) -> Array:
    """Mask ``(n, 2)`` of the segments' ends at which a feature, or a part of one, ends.

    Clipping can reorder the segments. Then an end is where no other segment of the feature meets.
    """
    if in_order:
        starts = segments.line_starts()
        return np.column_stack([starts, run_ends(starts)])
    keys = (*segments.xy.reshape(-1, 2).T, segments.ids.repeat(2))
    order = np.lexsort(keys)
    starts = run_starts(*(key[order] for key in keys))
    alone = np.empty(len(order), bool)
    alone[order] = starts & run_ends(starts)
    return alone.reshape(-1, 2)


def _weld(lines: Joined) -> Joined:
    """Merge coinciding vertices into the earliest, and keep one of each repeated edge."""
    if not len(lines.points):
        return lines
    order = np.argsort(lines.points[:, 0] + 1j * lines.points[:, 1], kind="stable")
    starts = run_starts(*lines.points[order].T)
    distinct = order[starts]
    close = plane.point_tree(lines.points[distinct]).query_pairs(lines.same, output_type="ndarray")
    vertex = np.empty(len(order), np.intp)
    vertex[order] = components(close[:, 0], close[:, 1], len(distinct))[np.cumsum(starts) - 1]
    _, earliest = np.unique(vertex, return_index=True)
    start, end = vertex[lines.edges].T
    keys = np.unique(pair_keys(start, end, len(earliest))[start != end])
    return replace(
        lines,
        points=lines.points[earliest],
        edges=np.column_stack(np.divmod(keys, len(earliest))),
        is_end=np.bincount(vertex, lines.is_end) > 0,
    )


def _join_contacts(lines: Joined, join: Join, progress: Progress) -> Joined:
    """Split edges where an end lies on them, where they overlap and, if asked, where they cross."""
    xy = lines.points[lines.edges]
    hosts, places, crossings = [np.empty(0, np.intp)], [np.empty((0, 2))], [np.empty((0, 2))]
    count = 0
    for a, b in near_pairs(xy, np.ones(len(xy), bool), lines.same):
        progress(0.2)
        host, place, binding = _contacts(lines, xy, a, b)
        binding |= join == Join.CROSSINGS
        hosts.append(host[binding])
        places.append(place[binding])
        crossings.append(place[~binding])
        count += len(host) // 2
        if count > _MOST_CROSSINGS:
            raise FlatNormError(
                f"The lines cross more than {_MOST_CROSSINGS:,} times. Use a smaller area."
            )
    lines = replace(lines, crossings=np.unique(np.concatenate(crossings), axis=0))
    return _split(lines, np.concatenate(hosts), np.concatenate(places))


def _contacts(lines: Joined, xy: Array, a: Array, b: Array) -> tuple[Array, Array, Array]:
    """The edges that others meet between their vertices, where, and whether that must join."""
    host, guest = np.append(a, b), np.append(b, a)
    direction = plane.unit(plane.vectors(xy[host]))
    side = plane.cross(direction[:, None], xy[guest] - xy[host, :1])
    in_line = np.abs(side) <= lines.same
    overlapping = np.tile(in_line.all(axis=1).reshape(2, -1).any(axis=0), 2)

    vertices = lines.edges[guest]
    shared = (vertices == lines.edges[host, :1]) | (vertices == lines.edges[host, 1:])
    pair, end = np.nonzero(in_line & ~shared)
    touching = plane.project(xy[guest[pair], end], xy[host[pair]])[1] <= lines.same
    pair, vertex = pair[touching], vertices[pair, end][touching]

    straddles = (side[:, 0] * side[:, 1] < 0) & ~shared.any(axis=1)
    straddles[pair] = False
    crossed = np.flatnonzero(straddles.reshape(2, -1).all(axis=0))
    before, after = side[crossed].T
    crossing = plane.along(xy[b[crossed]], before / (before - after))
    return (
        np.concatenate([host[pair], a[crossed], b[crossed]]),
        np.concatenate([lines.points[vertex], crossing, crossing]),
        np.append(lines.is_end[vertex] | overlapping[pair], np.zeros(2 * len(crossed), bool)),
    )


def _join_loose_ends(lines: Joined, tolerance: float) -> Joined:
    if tolerance <= lines.same:
        return lines
    degree, xy = lines.degree, lines.points[lines.edges]
    tips = np.flatnonzero(degree == 1)
    feet = approaches(feet_within(Finder(xy), lines.points[tips], tolerance), lines.edges, degree)
    feet = feet.take(feet.distance > 0)
    if len(feet.point) > _FREE_LINKS + _LINKS_AN_END * len(tips):
        raise crowded(tolerance)
    links = np.column_stack([tips[feet.point], len(lines.points) + np.arange(len(feet.point))])
    lines = replace(lines, edges=np.concatenate([lines.edges, links]))
    return _split(lines, feet.segment, plane.along(xy[feet.segment], feet.share))


def _split(lines: Joined, host: Array, places: Array) -> Joined:
    """Append the places to the points, and lead each one's host edge through it."""
    if not len(host):
        return lines
    points = np.concatenate([lines.points, places])
    order = np.lexsort((plane.project(places, points[lines.edges[host]])[0], host))
    edges = lines.edges.repeat(np.bincount(host, minlength=len(lines.edges)) + 1, axis=0)
    slot = host[order] + np.arange(len(host))
    edges[slot, 1] = edges[slot + 1, 0] = len(lines.points) + order
    is_end = np.append(lines.is_end, np.zeros(len(places), bool))
    return _weld(replace(lines, points=points, edges=edges, is_end=is_end))
