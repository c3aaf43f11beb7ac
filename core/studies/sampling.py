"""Where to look: random squares, grids, and the cells that a layer occupies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..arrays import Array, run_starts, sum_by
from ..errors import FlatNormError, Progress, check_positive, silent
from ..geometry import plane
from ..geometry.index import SegmentIndex
from ..geometry.segments import Segments, bounds, dots_along

MAX_REGIONS = 1_000_000
_NEIGHBOURHOOD = np.array([complex(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
#: Cells grow until a layer passes through at most about this many.
_MOST_CELLS = 200_000
#: Drawing gives up after this many squares, and this many more for each that met both layers.
_PATIENCE, _PATIENCE_EACH = 5000, 500
#: So many segments in all the squares take a few seconds.
_QUICK = 300_000
#: Squares are drawn at most this many at a time, so that Cancel stays quick.
_DRAWS_AT_ONCE = 256
#: A footprint's cells span this many scales, or more, so that at most so many lie across the layer.
_FOOTPRINT_CELL, _CELLS_ACROSS = 4, 40


class NoRegionsError(FlatNormError):
    """Too few squares meet both layers, or each would hold them whole."""


def random_squares(
    layers: tuple[SegmentIndex, SegmentIndex],
    size: float,
    count: int,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Array:
    """Exactly ``count`` squares, uniform among those with this side that meet both layers."""
    check_positive(size, "region size")
    check_region_count(count)
    low, high = bounds(*(layer.segments for layer in layers))
    extent = (high - low).max()
    if size > extent and count * sum(len(x.segments) for x in layers) > _QUICK:
        raise NoRegionsError(
            f"Squares of {size:g} m are wider than the whole network ({extent:,.6g} m), "
            "so each would compare it all again. Use smaller regions."
        )
    # Drawing only from cells near both layers is as uniform, and quick for sparse networks.
    cell = max(size, *(layer.segments.length / _MOST_CELLS for layer in layers))
    near_one, near_other = (_around(_occupied(layer.segments, cell)) for layer in layers)
    cells = np.intersect1d(near_one, near_other)
    found, tried = np.empty(0, object), 0
    while len(found) < count:
        if not len(cells) or tried > _PATIENCE + _PATIENCE_EACH * len(found):
            raise NoRegionsError(
                f"The layers hardly overlap: found only {len(found)} of {count} squares of "
                f"{size:g} m that meet both. Use larger regions, or check the layers' CRS."
            )
        progress(len(found) / count)
        draws = min(2 * (count - len(found)) + tried // 4, _DRAWS_AT_ONCE)
        corner = rng.choice(cells, draws)
        x, y = (np.stack([corner.real, corner.imag]) + rng.random((2, draws))) * cell
        squares = shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2)
        for layer in layers:
            squares = squares[layer.entered(squares)]
        found, tried = np.concatenate([found, squares]), tried + draws
    return found[:count]


def grid_squares(layers: tuple[Segments, Segments], size: float) -> Array:
    """A grid centred on the layers' extent that covers it, row by row from the top left."""
    check_positive(size, "region size")
    low, high = bounds(*layers)
    shape = np.maximum(np.ceil((high - low) / size - 1e-9), 1)
    check_region_count(shape.prod())
    low = (low + high - shape * size) / 2
    x, y = (low[axis] + size * np.arange(shape[axis] + 1) for axis in (0, 1))
    return shapely.box(x[:-1], y[:-1, None], x[1:], y[1:, None])[::-1].ravel()


def shares_outside(layers: Sequence[Segments], scale: float) -> list[float]:
    """The share of each layer's length that is well clear of the other layer's footprint."""
    return [_share_outside(*pair, scale) for pair in zip(layers, layers[::-1])]


def _share_outside(layer: Segments, other: Segments, scale: float) -> float:
    low, high = bounds(other)
    affordable = (layer.length + other.length) / 2 / _MOST_CELLS
    cell = max(_FOOTPRINT_CELL * scale, (high - low).max() / _CELLS_ACROSS, affordable)
    cells, lengths = _cut_by_cells(layer, cell)
    return float(lengths[~np.isin(cells, _around(_occupied(other, cell)))].sum() / lengths.sum())


def check_region_count(count: float) -> None:
    if count > MAX_REGIONS:
        raise FlatNormError(
            f"That would be {count:,.0f} regions, and the limit is {MAX_REGIONS:,}. "
            "Ask for fewer or larger ones."
        )


def _cut_by_cells(segments: Segments, cell: float) -> tuple[Array, Array]:
    """Each cell that the lines pass through in turn, as column + row·i, and their length in it."""
    middles, lengths = dots_along(segments.xy, cell)
    cells = plane.as_complex(np.floor(middles / cell))
    starts = run_starts(cells)
    return cells[starts], sum_by(np.cumsum(starts) - 1, lengths, 0)


def _occupied(segments: Segments, cell: float) -> Array:
    return np.unique(_cut_by_cells(segments, cell)[0])


def _around(cells: Array) -> Array:
    return np.unique(cells[:, None] + _NEIGHBOURHOOD)
