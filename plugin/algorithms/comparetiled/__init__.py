"""``flatnorm:comparetiled``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import POLYGONS
from .. import changes
from .. import parameters as p
from ..base import Algorithm


class CompareTiled(Algorithm):
    def displayName(self) -> str:
        return tr("Compare line networks in tiles")

    def keywords(self) -> str:
        return tr("difference,large,country,tiles,parallel,dask")

    def explanation(self) -> list[str]:
        return [
            tr("Compares networks of any size, one square tile at a time."),
            tr(
                "It gives what <i>Compare line networks</i> gives, with a score for each tile in "
                "place of random regions. Each tile is solved with a margin of 24 times the "
                "scale, and only its own square is counted. Gaps are cut at the seams, and "
                "changes are joined across them."
            ),
            tr(
                "Memory follows the tile, not the layer. Use layers with a spatial index, and "
                "write the outputs to files."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            *p.pair(),
            p.scale(),
            *p.settings(),
            changes.common_ground(),
            *changes.settings(),
            p.length(
                "TILE_SIZE",
                tr("Tile size (metres)"),
                5000,
                tr("Smaller tiles need less memory; larger ones spend less time on margins."),
                advanced=True,
            ),
            p.workers(),
            p.scheduler(),
            changes.layer(),
            *p.difference_layers(),
            p.sink(
                "TILES", tr("Tiles"), POLYGONS, tr("The tiles that hold lines, with their scores.")
            ),
            *p.detail_layers(),
            p.report(),
        ]

    def numbers(self) -> dict[str, str]:
        return p.comparison_numbers() | changes.numbers()
