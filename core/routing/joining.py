"""Where lines join. Unlike the flat norm's noding, this can leave a bridge unjoined."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum

import numpy as np

from ..arrays import Array, run_ends, run_starts
from ..errors import FlatNormError, Progress
from ..geometry import plane
from ..geometry.finder import Finder, approaches
from ..geometry.proximity import near_pairs
from ..geometry.segments import Segments, bounds
from .heights import SegmentsZ, on_one_level, z_along
from .reach import crowded, feet_within
from .vertices import JoinedZ, split, weld, without_repeats

#: Points within a millimetre are one point; in a small drawing, within this share of its size.
_SAME, _SAME_SHARE = 1e-3, 1e-5
#: More would take gigabytes, and no real network has them.
_MOST_CROSSINGS = 5_000_000
#: A loose end that joins more lines than this, on average, makes a web and no network.
_FREE_LINKS, _LINKS_AN_END = 1000, 5


class Join(IntEnum):
    SHARED_VERTICES = 0  #: and where an end lies on a line
    CROSSINGS = 1
    SAME_LEVEL = 2  #: as the first, unless their Z differs by over 2 m there


def join_lines(
    segments: Segments, ends: Array, join: Join, tolerance: float, progress: Progress
) -> JoinedZ:
    """``ends`` ``(n, 2)`` marks the segments' ends that are a feature's.

    A loose end also joins the lines within ``tolerance``. Where lines overlap, one is kept.
    ``Join.SAME_LEVEL`` reads the Z of ``SegmentsZ``; other segments are all on one level.
    """
    low, high = bounds(segments)
    same = min(_SAME, _SAME_SHARE * float((high - low).max()))
    points = segments.xy.reshape(-1, 2)
    edges = np.arange(len(points)).reshape(-1, 2)
    z = segments.z if join == Join.SAME_LEVEL and isinstance(segments, SegmentsZ) else None
    lines = weld(JoinedZ(points, edges, ends.ravel(), np.empty((0, 2)), same, z))
    if z is None:  # Otherwise an upright edge has yet to meet the lines that pass its ends.
        lines = without_repeats(lines)
    progress(0.2)
    lines = _join_contacts(lines, join, progress)
    progress(0.8)
    lines = _join_loose_ends(lines, tolerance)
    return replace(lines, crossings=np.unique(lines.crossings, axis=0))


def feature_ends(segments: Segments, in_order: bool) -> Array:
    """Mask ``(n, 2)`` of the segments' ends at which a feature, or a part of one, ends.

    Clipping can reorder the segments. Then an end is where no other segment of the feature meets.
    """
    if in_order:
        starts = segments.line_starts()
        return np.column_stack([starts, run_ends(starts)])
    keys = (*segments.xy.reshape(-1, 2).T, segments.ids.repeat(2))
    if isinstance(segments, SegmentsZ):
        keys += (np.nan_to_num(segments.z.ravel()),)
    order = np.lexsort(keys)
    starts = run_starts(*(key[order] for key in keys))
    alone = np.empty(len(order), bool)
    alone[order] = starts & run_ends(starts)
    return alone.reshape(-1, 2)


def _join_contacts(lines: JoinedZ, join: Join, progress: Progress) -> JoinedZ:
    """Split edges where an end lies on them, where they overlap and, if asked, where they cross."""
    xy = lines.points[lines.edges]
    hosts, places, crossings = [np.empty(0, np.intp)], [np.empty((0, 2))], [lines.crossings]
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
    lines = replace(lines, crossings=np.concatenate(crossings))
    return split(lines, np.concatenate(hosts), np.concatenate(places))


def _contacts(lines: JoinedZ, xy: Array, a: Array, b: Array) -> tuple[Array, Array, Array]:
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


def _join_loose_ends(lines: JoinedZ, tolerance: float) -> JoinedZ:
    if tolerance <= lines.same:
        return lines
    degree, xy = lines.degree, lines.points[lines.edges]
    tips = np.flatnonzero(degree == 1)
    feet = approaches(feet_within(Finder(xy), lines.points[tips], tolerance), lines.edges, degree)
    feet = feet.take(feet.distance > 0)
    if lines.z is not None:
        own = lines.vertex_z[tips[feet.point]]
        z = np.column_stack([own, z_along(lines.z[feet.segment], feet.share)])
        level = on_one_level(*z.T)
        feet, lines = feet.take(level), replace(lines, z=np.concatenate([lines.z, z[level]]))
    if len(feet.point) > _FREE_LINKS + _LINKS_AN_END * len(tips):
        raise crowded(tolerance)
    links = np.column_stack([tips[feet.point], len(lines.points) + np.arange(len(feet.point))])
    lines = replace(lines, edges=np.concatenate([lines.edges, links]))
    return split(lines, feet.segment, plane.along(xy[feet.segment], feet.share))
