"""The ground that a layer covers, and a layer cut to the ground that the other covers."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from ..arrays import components, expand, sum_by
from ..geometry import plane
from ..geometry.clipping import clip
from ..geometry.segments import Segments
from ..geometry.side_by_side import SegmentShares, beside, run_lengths

#: A footprint is drawn through at most this many points of the layer.
_DOTS = 40_000
#: Open ground is covered unless it is this many times as wide as the layer's large blocks.
_OPEN = 2.5
_LARGE_BLOCK = 0.9  # as a quantile
#: Ground enclosed by the layer is covered unless it is more than this share of the footprint.
_ENCLAVE = 0.05


class Footprint:
    """Takes a layer in batches, and keeps one of its points in each cell of a grid."""

    def __init__(self, scale: float) -> None:
        self._cell, self._dots = scale / 2, np.empty((0, 2))

    def add(self, segments: Segments) -> Footprint:
        lengths = plane.lengths(segments.xy)
        while lengths.sum() / self._cell > 10 * _DOTS:
            self._cell *= 2
        counts = np.ceil(lengths / self._cell).astype(np.intp)
        parent, rank = expand(counts)
        inner = plane.along(segments.xy[parent], rank / counts[parent])
        self._dots = np.concatenate([self._dots, segments.xy.reshape(-1, 2), inner])
        while True:
            x, y = np.floor(self._dots / self._cell).T
            self._dots = self._dots[np.unique(x + 1j * y, return_index=True)[1]]
            if len(self._dots) <= _DOTS:
                return self
            self._cell *= 2

    def polygon(self) -> Any:
        """The triangles between the points, less those that span open ground."""
        try:
            mesh = Delaunay(self._dots - self._dots.mean(axis=0)) if len(self._dots) > 2 else None
        except QhullError:
            mesh = None
        if mesh is None:  # A straight line covers no ground.
            return shapely.Polygon()
        corners, beyond = self._dots[mesh.simplices], mesh.neighbors
        sides = np.roll(corners, 1, axis=1) - corners
        width = plane.norm(sides).max(axis=1)
        area = np.abs(plane.cross(sides[:, 0], sides[:, 1])) / 2
        # One more triangle, the last, stands for all that is outside.
        is_open = np.append(width > _OPEN * np.quantile(width, _LARGE_BLOCK), True)
        a, corner = np.nonzero(is_open[:-1, None] & is_open[beyond])
        ground = components(a, beyond[a, corner] % len(is_open), len(is_open))
        large = sum_by(ground[:-1], area, len(is_open)) > _ENCLAVE * area[~is_open[:-1]].sum()
        is_open &= large[ground] | (ground == ground[-1])
        a, corner = np.nonzero(~is_open[:-1, None] & is_open[beyond])
        rim = np.stack([corners[a, (corner + k) % 3] for k in (1, 2)], axis=1)
        return shapely.make_valid(shapely.build_area(shapely.multilinestrings(rim)))


def on_common_ground(
    reference: Segments, candidate: Segments, scale: float, footprints: Any = None
) -> tuple[Segments, Segments]:
    """Each layer where it is inside the other's footprint, or runs beside one of its lines."""
    if footprints is None:
        footprints = [Footprint(scale).add(layer).polygon() for layer in (reference, candidate)]
    return (
        _within(reference, candidate, footprints[1], scale),
        _within(candidate, reference, footprints[0], scale),
    )


def _within(layer: Segments, other: Segments, footprint: Any, scale: float) -> Segments:
    inside = clip(Segments(layer.xy, np.arange(len(layer))), footprint)
    shares = plane.project(inside.xy, layer.xy[inside.ids, None])[0]
    covered = SegmentShares(inside.ids, shares[:, 0], shares[:, 1])
    doubtful = np.unique(covered.rest(len(layer)).segment)
    near = beside(layer.xy[doubtful], other.xy, 2 * scale)[0]
    outside = covered.plus(replace(near, segment=doubtful[near.segment])).rest(len(layer))
    # The outside of a bend is beside nothing, and must not break a line that is kept.
    inner = np.isin(layer.ids[outside.segment], layer.ids[outside.rest(len(layer)).segment])
    outside = outside.take((run_lengths(outside.cut(layer)) > scale) | ~inner)
    return outside.rest(len(layer)).cut(layer)
