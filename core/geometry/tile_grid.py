"""Square tiles, each with the margin that lets it be solved alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, expand
from ..errors import FlatNormError
from .clipping import box_shares

MAX_TILES = 1_000_000
#: In scales. A cut line's loose end disturbs the optimum for a few scales around it, and the
#: account knows a ramp by a fork that may be about this far along it.
MARGIN = 24
#: In tiles. Lines often lie on round coordinates, and one exactly on a seam would count twice.
_OFFSET = 0.0137190417
#: Beyond the limit on tiles, a segment may come near this many on average.
_TILES_A_SEGMENT = 400
#: To solve the ground of so many tiles, margins included, takes a few seconds.
_QUICK = 20_000


@dataclass(frozen=True)
class TileGrid:
    size: float
    scale: float

    def box(self, tile: Any, margin: float = 0) -> Array:
        """x0, y0, x1, y1 of a tile given as column and row, which may be arrays."""
        column, row = tile
        x0, y0, x1, y1 = (np.array([column, row, column + 1, row + 1]) + _OFFSET) * self.size
        return np.array([x0 - margin, y0 - margin, x1 + margin, y1 + margin])

    def tiles_at(self, points: Array) -> Array:
        """``(n, 2)`` the column and row of each point."""
        return np.floor(points / self.size - _OFFSET).astype(np.int64)

    def window(self, tile: Any) -> Array:
        return self.box(tile, MARGIN * self.scale)

    def check_count(self, tiles: int) -> None:
        """Refuse many tiles that are nearly all margin: each line would be solved over and over."""
        least = MARGIN * self.scale / 4
        if self.size < least and tiles * (1 + 4 * least / self.size) ** 2 > _QUICK:
            raise FlatNormError(
                f"Each tile is solved with a margin of {MARGIN * self.scale:g} m, so tiles of "
                f"{self.size:g} m would repeat nearly all the work. Make them at least {least:g} m "
                "(TILE_SIZE), or use a smaller scale."
            )

    def touched(self, xy: Array) -> tuple[Array, Array, Array]:
        """Each pair of a segment and a tile whose window it meets, and if it meets the square."""
        margin = MARGIN * self.scale
        low = np.floor((xy.min(axis=1) - margin) / self.size - _OFFSET)
        span = np.floor((xy.max(axis=1) + margin) / self.size - _OFFSET) - low + 1
        if span.prod(axis=1).sum() > MAX_TILES + _TILES_A_SEGMENT * len(xy):
            raise FlatNormError("The tiles are far too small for these lines. Use larger tiles.")
        low, span = low.astype(np.int64), span.astype(np.int64)
        segment, rank = expand(span.prod(axis=1))
        tile = low[segment] + np.stack(np.divmod(rank, span[segment, 1]), axis=1)
        near = np.less(*box_shares(xy[segment], self.window(tile.T)))
        segment, tile = segment[near], tile[near]
        return segment, tile, np.less(*box_shares(xy[segment], self.box(tile.T)))
