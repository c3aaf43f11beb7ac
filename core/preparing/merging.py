"""Counting once the lines of a layer that run within some distance of each other.

The longest line stays where it is, and each later one loses what runs beside a line that stays.
"""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import expand, sum_by
from ..errors import Progress, silent
from ..geometry import plane
from ..geometry.finder import Finder
from ..geometry.near_points import segments_near
from ..geometry.plane import tolerance_for
from ..geometry.segments import Segments
from ..geometry.side_by_side import PARALLEL, beside, boxes, run_lengths
from .seams import bridges

#: In metres. Parallel tracks and lanes lie further apart than this; copies of one line do not.
_NEARLY = 1.0
#: Segments are thinned in one go if about this few pairs of them are near; else the first go first.
_PAIRS_AT_ONCE = 1_000_000
#: Those that go first are this share.
_FIRST_SHARE = 1 / 8
#: So many places tell the repeated share of a layer to within a few per cent.
_SAMPLE = 300
#: In merging distances. What is left of a merged line is dropped if it is shorter than this.
_SHRED = 2
#: In merging distances: a piece that is only the rounding of a cut.
_CRUMB = 1e-3
#: A line that others are merged into is cut into about this many pieces a segment, at most.
_MOST_PIECES = 8


def merge_copies(
    layer: Segments, within: float, directed: bool, keep_ids: bool, progress: Progress = silent
) -> Segments:
    """With ``keep_ids``, a merged line lies exactly on the one that stays, and is scored with it.

    As digitized that would count it again, so there it is only dropped.
    """
    if not within or not len(layer):
        return layer
    _, line = np.unique(layer.ids, return_inverse=True)
    order = np.argsort(-sum_by(line, plane.lengths(layer.xy), 0)[line], kind="stable")
    kept = _thin(Segments(layer.xy[order], order), within, directed, progress)
    start = plane.norm(kept.xy[:, 0] - layer.xy[kept.ids, 0])
    kept = kept.take(np.lexsort((start, kept.ids)))

    left = sum_by(kept.ids, plane.lengths(kept.xy), len(layer))
    merged = left < plane.lengths(layer.xy) * (1 - 1e-6)
    kept = Segments(kept.xy, layer.ids[kept.ids])
    kept = kept.take((run_lengths(kept) > _SHRED * within) | ~np.isin(kept.ids, layer.ids[merged]))
    if not len(kept) or not merged.any():
        return kept
    shadowed = keep_ids and not directed
    lines = _with_shadows(kept, layer.take(merged), within) if shadowed else [kept]
    return Segments.join([*lines, bridges(kept, layer, within, directed)])


def _thin(lines: Segments, within: float, directed: bool, progress: Progress) -> Segments:
    """What stays of segments given in order of precedence."""
    kept = []
    while len(lines):
        progress(0)
        near = shapely.STRtree(boxes(lines.xy, within))
        sample = lines.xy[:: max(len(lines) // _SAMPLE, 1)]
        if near.query(boxes(sample)).shape[1] / len(sample) * len(lines) > _PAIRS_AT_ONCE:
            first = np.arange(len(lines)) <= len(lines) * _FIRST_SHARE
            stays, lines = _thin(lines.take(first), within, directed, progress), lines.take(~first)
        else:
            stretches, host = beside(lines.xy, lines.xy, within, directed)
            free = stretches.take(host < stretches.segment).rest(len(lines))
            stays, lines = free.cut(lines), free.rest(len(lines)).cut(lines)
        kept.append(stays)
        lines = beside(lines.xy, stays.xy, within, directed)[0].rest(len(lines)).cut(lines)
        lines = lines.take(plane.lengths(lines.xy) > within * _CRUMB)
    return Segments.join(kept)


def _with_shadows(kept: Segments, merged: Segments, within: float) -> list[Segments]:
    """The kept lines, and exact copies of their pieces under the ids of those merged into them.

    Whole pieces, or a thousand tracks would put a thousand vertices on every metre of their road.
    """
    stretches, host = beside(merged.xy, kept.xy, within * (1 + 1e-6))
    other = merged.ids[stretches.segment] != kept.ids[host]
    shadows, host = stretches.take(other).cut(merged), host[other]
    lengths = plane.lengths(kept.xy)
    counts = np.ones(len(kept), np.intp)
    counts[host] = np.ceil(lengths[host] / max(2 * within, lengths.mean() / _MOST_PIECES))
    parent, rank = expand(counts)
    xy, shares = kept.xy[parent], np.stack([rank, rank + 1], axis=1) / counts[parent, None]
    xy = np.where(shares[..., None] < 1, plane.along(xy[:, None], shares), xy[:, 1:])

    spans = np.sort(plane.project(shadows.xy, kept.xy[host, None])[0], axis=1) * counts[host, None]
    first, last = np.round(spans).astype(np.intp).T
    # A line shorter than a piece still gets the piece that it lies on.
    lost = ~np.isin(shadows.ids, shadows.ids[last > first])
    first[lost] = np.minimum(spans[lost].mean(axis=1), counts[host[lost]] - 1)
    row, step = expand(np.where(lost, 1, last - first))
    piece = (np.cumsum(counts) - counts)[host[row]] + first[row] + step
    return [Segments(xy, kept.ids[parent]), Segments(xy[piece], shadows.ids[row])]


def repeats_in(layer: Segments) -> tuple[float, float]:
    """The share of a layer that nearly repeats its other lines, and the widest gap to one.

    Exact copies count once anyway, and are not reported.
    """
    if not len(layer):
        return 0, 0
    own, points = layer.spread(_SAMPLE, first_share=0.3)  # Not on a vertex.
    near = layer.xy.compress(segments_near(layer.xy, points, _NEARLY), axis=0)
    feet = Finder(near).within(points, _NEARLY)
    ways = (plane.unit(plane.vectors(xy)) for xy in (own[feet.point], near[feet.segment]))
    copy = (feet.share > 0) & (feet.share < 1) & (np.abs(plane.dot(*ways)) > PARALLEL)
    copy &= feet.distance > tolerance_for(float(np.ptp(points, axis=0).max()))
    return len(np.unique(feet.point[copy])) / _SAMPLE, float(feet.distance[copy].max(initial=0))
