"""The first step: a layer as an array of straight segments."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, expand, run_starts
from ..errors import FlatNormError
from . import plane

REFERENCE, CANDIDATE = 0, 1
#: Beyond this, squared lengths lose the precision that noding needs.
LARGEST_COORDINATE = 1e12
#: Multiples of the golden ratio scatter evenly.
_GOLDEN = 0.618


@dataclass(frozen=True)
class Segments:
    """Directed segments in metres, each with the id of the line that it came from."""

    xy: Array  #: (n, 2, 2): segment, start or end, x or y
    ids: Array  #: (n,)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, which: Array | slice) -> Segments:
        if isinstance(which, np.ndarray):  # Several times as fast as indexing rows.
            rows = np.flatnonzero(which) if which.dtype == bool else which
            return Segments(self.xy.take(rows, axis=0), self.ids.take(rows))
        return Segments(self.xy[which], self.ids[which])

    @cached_property
    def length(self) -> float:
        return float(plane.lengths(self.xy).sum())

    def spread(self, count: int, first_share: float = 0) -> tuple[Array, Array]:
        """Segments at even steps along the layer, and a point at a scattered place on each."""
        ends, steps = np.cumsum(plane.lengths(self.xy)), np.arange(count)
        xy = self.xy[np.searchsorted(ends, (steps + 0.5) / count * ends[-1])]
        return xy, plane.along(xy, (steps * _GOLDEN + first_share) % 1)

    def line_starts(self) -> Array:
        """Mask of the segments that do not continue the one before them."""
        starts = run_starts(self.ids)
        starts[1:] |= (self.xy[1:, 0] != self.xy[:-1, 1]).any(axis=1)
        return starts

    @staticmethod
    def join(parts: Sequence[Segments]) -> Segments:
        parts = [Segments.empty(), *parts]
        return Segments(
            np.concatenate([p.xy for p in parts]), np.concatenate([p.ids for p in parts])
        )

    @staticmethod
    def empty() -> Segments:
        return Segments(np.empty((0, 2, 2)), np.empty(0, np.int64))

    @staticmethod
    def from_vertices(xy: Array, part: Array, ids: Array) -> Segments:
        """Join the consecutive, distinct vertices of each part. All three are given per vertex."""
        first = np.flatnonzero(~run_starts(part)[1:] & run_starts(*xy.T)[1:])
        return Segments(xy.take(np.stack([first, first + 1], axis=1), axis=0), ids.take(first))


Pair = tuple[Segments, Segments]  #: the reference and the candidate


def dots_along(xy: Array, step: float) -> tuple[Array, Array]:
    """The middles and lengths of equal parts of at most a step: each segment's first, then more."""
    lengths, dots = plane.lengths(xy), plane.midpoints(xy)
    long = np.flatnonzero(lengths > step)
    counts = np.ceil(lengths.take(long) / step).astype(np.intp)
    row, rank = expand(counts)
    parts = plane.along(xy.take(long.take(row), axis=0), (rank + 0.5) / counts.take(row))
    dots[long], lengths[long] = parts.compress(rank == 0, axis=0), lengths.take(long) / counts
    rest = np.flatnonzero(rank)
    more = parts.take(rest, axis=0), lengths.take(long.take(row.take(rest)))
    return np.concatenate([dots, more[0]]), np.concatenate([lengths, more[1]])


def as_segments(lines: Any, name: str = "input") -> Segments:
    """Segments from Shapely lines or coordinate arrays, one or many; ids count the lines from 0."""
    if isinstance(lines, Segments):
        return lines
    if isinstance(lines, np.ndarray) and lines.ndim == 3 and lines.shape[2] >= 2:
        xy = lines[..., :2].reshape(-1, 2).astype(float)
        part = ids = np.repeat(np.arange(len(lines)), lines.shape[1])
    else:
        parts, owner = single_parts(as_geometries(lines, name))
        wrong = shapely.get_dimensions(parts) != 1
        if wrong.any():
            kind, at = parts[wrong][0].geom_type, owner[wrong][0]
            raise FlatNormError(f"Line {at} of the {name} is a {kind}, not a line.")
        xy, part = shapely.get_coordinates(parts, return_index=True)
        ids = owner[part]
    unusable = ~(np.abs(xy) < LARGEST_COORDINATE).all(axis=1)
    if unusable.any():
        raise FlatNormError(
            f"Line {ids[unusable][0]} of the {name} has a coordinate that is not finite, "
            f"or is beyond {LARGEST_COORDINATE:g}."
        )
    return Segments.from_vertices(xy, part, ids)


def as_polygons(polygons: Any, name: str) -> Any:
    """The union of Shapely polygons, one or many, each repaired first. None stays None."""
    if polygons is None:
        return None
    parts, _ = single_parts(as_geometries(polygons, name))
    if (shapely.get_dimensions(parts) != 2).any():
        raise FlatNormError(f"The {name} must be polygons.")
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise FlatNormError(f"A coordinate of the {name} is not finite.")
    broken = ~shapely.is_valid(parts)
    parts[broken] = shapely.make_valid(parts[broken])
    return shapely.union_all(polygon_parts(parts))


def polygon_parts(geometries: Any) -> Array:
    """The single polygons inside any geometries; points and lines are left out."""
    parts, _ = single_parts(np.atleast_1d(np.asarray(geometries, object)))
    return parts[shapely.get_dimensions(parts) == 2]


def outline(polygons: Any) -> Segments:
    """The rings of polygons as segments."""
    xy, ring = shapely.get_coordinates(
        shapely.get_rings(polygon_parts(polygons)), return_index=True
    )
    return Segments.from_vertices(xy, ring, ring)


def bounds(*layers: Segments) -> tuple[Array, Array]:
    """The lower left and upper right corners of the layers together; zeros if all are empty."""
    corners = [plane.box(layer.xy.reshape(-1, 2)) for layer in layers if len(layer)]
    return plane.box(np.concatenate(corners)) if corners else (np.zeros(2), np.zeros(2))


def as_geometries(items: Any, name: str) -> Array:
    """An array of Shapely geometries, from one or many of them or of coordinate arrays."""
    try:
        items = [items] if isinstance(items, shapely.Geometry) else list(items)
        if items and _is_point(items[0]):
            items = [items]
        geometries = np.empty(len(items), object)
        with np.errstate(invalid="ignore"):
            geometries[:] = [
                item if item is None or isinstance(item, shapely.Geometry) else _line(item)
                for item in items
            ]
    except (TypeError, ValueError, IndexError, shapely.errors.ShapelyError) as error:
        raise FlatNormError(
            f"The {name} must be Shapely geometries, or arrays of two or more x, y rows: {error}"
        ) from error
    return geometries


def _line(coordinates: Any) -> Any:
    return shapely.linestrings(np.asarray(coordinates, float)[:, :3])


def _is_point(item: Any) -> bool:
    return hasattr(item, "__len__") and len(item) > 0 and np.isscalar(item[0])


def single_parts(geometries: Array) -> tuple[Array, Array]:
    """The non-empty single parts of geometries nested to any depth, and whose they are."""
    owner = np.arange(len(geometries))
    while (shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT).any():
        geometries, index = shapely.get_parts(geometries, return_index=True)
        owner = owner[index]
    present = ~(shapely.is_missing(geometries) | shapely.is_empty(geometries))
    return geometries[present], owner[present]
