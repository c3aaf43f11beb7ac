"""Any amount of line in a given number of bytes: coarse, but exact where the reader is sent."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ....core.arrays import Array, distinct_pairs
from ....core.errors import Progress
from ....core.geometry import Features, Segments, edges_by_stroke, plane
from .layers import paths, segments_of
from .packing import pack

#: The share of the bytes that may go to exact lines.
_EXACT_SHARE = 0.4
#: The most that a packed segment takes: two vertices, one of them after a long jump.
_SEGMENT_BYTES = 24
#: In the finest steps. A finer lattice would save next to nothing.
_FIRST_COARSENING = 32


@dataclass(frozen=True)
class Frame:
    """What the layers of one map share."""

    origin: Array
    step: float  #: of the finest lattice
    windows: Array  #: (n, 4): boxes around the listed places, by rank
    progress: Progress


@dataclass(frozen=True)
class Sketch:
    exact: Array
    coarse: Array
    step: float  #: of the coarse lines' lattice


def sketch(batches: Iterable[Features], size: float, frame: Frame) -> Sketch:
    windows = _affordable_windows(batches, _EXACT_SHARE * size / _SEGMENT_BYTES, frame)
    exact, coarse, used = [], [], 0
    step = _FIRST_COARSENING * frame.step

    def measured(lines: Array, step: float) -> int:
        frame.progress(0)
        return len(pack(lines, frame.origin, step)["data"])

    for batch in batches:
        segments = segments_of(batch.geometries)
        near = _meeting(segments, windows).any(axis=0)
        exact.append(paths(segments.take(near)).geometries)
        coarse.append(_coarsen(segments.take(~near), frame.origin, step))
        size -= measured(exact[-1], frame.step) if near.any() else 0
        used += measured(coarse[-1], step)
        while used > size and any(map(len, coarse)):
            step *= 2
            coarse = [_coarsen(segments_of(np.concatenate(coarse)), frame.origin, step)]
            used = measured(coarse[0], step)
    nothing = np.empty(0, object)
    return Sketch(np.concatenate([nothing, *exact]), np.concatenate([nothing, *coarse]), step)


def _affordable_windows(batches: Iterable[Features], limit: float, frame: Frame) -> list[Array]:
    """By rank, those whose segments still fit."""
    counts = np.zeros(len(frame.windows))
    for batch in batches:
        frame.progress(0)
        counts += _meeting(segments_of(batch.geometries), frame.windows).sum(axis=1)
    chosen = []
    for window, count in zip(frame.windows, counts):
        if count <= limit:
            chosen.append(window)
            limit -= count
    return chosen


def _meeting(segments: Segments, boxes: Sequence[Array] | Array) -> Array:
    """For each box, a mask of the segments whose extent meets it."""
    (x0, x1), (y0, y1) = segments.xy.T
    west, east, south, north = (
        np.minimum(x0, x1),
        np.maximum(x0, x1),
        np.minimum(y0, y1),
        np.maximum(y0, y1),
    )
    masks = np.zeros((len(boxes), len(segments)), bool)
    for mask, box in zip(masks, boxes):
        mask[:] = (east >= box[0]) & (west <= box[2]) & (north >= box[1]) & (south <= box[3])
    return masks


def _coarsen(segments: Segments, origin: Array, step: float) -> Array:
    """Lines on a lattice: what falls together is drawn once, and staircases are straightened."""
    x, y = np.rint((segments.xy.reshape(-1, 2) - origin) / step).T
    cells, node = np.unique(x + 1j * y, return_inverse=True)
    a, b = node.reshape(-1, 2).T
    if (a == b).all():
        return np.empty(0, object)
    edges = np.column_stack(distinct_pairs(a[a != b], b[a != b], len(cells))[:2])
    xy = (origin + step * np.column_stack([cells.real, cells.imag]))[edges]
    heading = plane.unit(plane.vectors(xy))
    # Followed across its junctions, a straight street is left with two vertices.
    order, flipped, starts = edges_by_stroke(edges, np.stack([heading, -heading], axis=1))
    xy = np.where(flipped[:, None, None], xy[order, ::-1], xy[order])
    chains = paths(Segments(xy, np.cumsum(starts))).geometries
    return shapely.simplify(chains, step, preserve_topology=False)
