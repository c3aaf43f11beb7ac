"""The plane divided into tiles that hold about equal work, for layers that are in memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, batches, sum_by
from ..errors import Progress, check_not_negative
from . import plane
from .segments import Segments, bounds, dots_along
from .tile_grid import MARGIN, TileGrid

#: Work is counted in the edges of a mesh. Up to the first, one solve is as quick as tiles. The
#: second is a tile's: enough that its margin adds little, and a few hundred megabytes.
_ONE_SOLVE, _TILE = 500_000, 200_000
#: However long a segment is, the mesh cuts it into about so many edges at most.
_MOST_EDGES = 9
#: In margins: the side of the squares of which tiles are made, and so of the smallest.
_SQUARE = 2
#: The lines pass through about so many squares at most.
_MOST_SQUARES = 1_000_000
_EVERYWHERE = np.array([-np.inf, -np.inf, np.inf, np.inf])


@dataclass(frozen=True)
class Partition:
    """The outer tiles reach to infinity, so every point is in one."""

    boxes: Array  #: (t, 4) x0, y0, x1, y1
    work: float
    #: None for a tile; or an axis, the place of a cut on it, and the trees before and after that.
    _tree: Any

    def __len__(self) -> int:
        return len(self.boxes)

    @staticmethod
    def of(
        layers: Sequence[Segments], scale: float, size: float, progress: Progress, load: float = 1
    ) -> Partition:
        """With a ``size``, a tile for each such square that holds lines.

        Without, each holds ``load`` times as much as is best for a solve.
        """
        check_not_negative(size, "tile size")
        length = work = 0.0
        for xy in _batches(layers, progress):
            lengths = plane.lengths(xy)
            length, work = length + lengths.sum(), work + _edges(lengths, scale).sum()
        if not work or (not size and work <= load * _ONE_SOLVE):
            return Partition(_EVERYWHERE[None], work, None)
        grid = TileGrid(size or max(_SQUARE * MARGIN * scale, length / _MOST_SQUARES), scale)
        low, high = bounds(*layers)
        grid.check_count(min(length / grid.size, np.prod((high - low) / grid.size + 1)))

        found = []
        for xy in _batches(layers, progress):
            dots, lengths = dots_along(xy, grid.size / 2)
            found.append(_by_square(grid.tiles_at(dots), _edges(lengths, scale)))
        squares, weights = _by_square(*map(np.concatenate, zip(*found)))
        boxes: list[Array] = []
        count = (
            len(squares) if size else min(2 * int(np.ceil(work / (load * _TILE) / 2)), len(squares))
        )
        weights = np.ones(len(squares)) if size else weights
        tree = _divide(grid, squares, weights, count, _EVERYWHERE, boxes)
        return Partition(np.array(boxes), work, tree)

    def members(self, layers: Sequence[Segments], margin: float) -> Iterator[list[Array]]:
        """For each tile, the indices of each layer's segments that may come within the margin."""

        def walk(tree: Any, rows: list[Array]) -> Iterator[list[Array]]:
            if tree is None:
                yield rows
                return
            axis, cut, *halves = tree
            sides = [_sides(x.xy[..., axis], own, cut, margin) for x, own in zip(layers, rows)]
            del rows
            for half in halves:
                yield from walk(half, [both.pop(0) for both in sides])

        return walk(self._tree, [np.arange(len(layer), dtype=np.int32) for layer in layers])


def holds(box: Array, points: Array) -> Array:
    """Mask of the points in a tile. One on a seam is in the tile that begins there."""
    x, y = points.T
    return (x >= box[0]) & (y >= box[1]) & (x < box[2]) & (y < box[3])


def _batches(layers: Sequence[Segments], progress: Progress) -> Iterator[Array]:
    for layer in layers:
        for batch in batches(len(layer)):
            progress(0)
            yield layer.xy[batch]


def _edges(lengths: Array, scale: float) -> Array:
    return np.minimum(1 + lengths / scale, _MOST_EDGES)


def _by_square(squares: Array, weights: Array) -> tuple[Array, Array]:
    """The distinct ones, and the sum of the weights in each."""
    low = squares.min(axis=0)
    rows = squares[:, 1].max() - low[1] + 1
    keys, square = np.unique((squares - low) @ (rows, 1), return_inverse=True)
    return np.column_stack(np.divmod(keys, rows)) + low, sum_by(square, weights, 0)


def _divide(
    grid: TileGrid, squares: Array, weights: Array, count: int, box: Array, boxes: list[Array]
) -> Any:
    """Into about ``count`` tiles, whose boxes are appended. Each cut is across the longer side."""
    if count < 2 or len(squares) < 2:
        boxes.append(box)
        return None
    axis = int(np.ptp(squares, axis=0).argmax())
    places, place = np.unique(squares[:, axis], return_inverse=True)
    shares = np.cumsum(sum_by(place, weights, 0))[:-1] / weights.sum()
    last = int(np.abs(shares - count // 2 / count).argmin())
    cut, before = grid.box((places[last + 1],) * 2)[axis], place <= last
    first = int(np.clip(round(count * shares[last]), 1, count - 1))
    halves = []
    for own, share, side in ((before, first, axis + 2), (~before, count - first, axis)):
        half = np.where(np.arange(4) == side, cut, box)
        halves.append(_divide(grid, squares[own], weights[own], share, half, boxes))
    return axis, cut, *halves


def _sides(ends: Array, rows: Array, cut: float, margin: float) -> list[Array]:
    """Those of the rows that reach before a cut, and after it."""
    start, end = ends[rows, 0], ends[rows, 1]
    return [
        rows[np.minimum(start, end) < cut + margin],
        rows[np.maximum(start, end) > cut - margin],
    ]
