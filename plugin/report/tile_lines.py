"""The lines that the tiles compared, kept on the disk until the report's map is drawn."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...core.geometry.clipping import clip, clip_to_box
from ...core.preparing.common_ground import on_common_ground
from ...core.studies.tiles import Tile
from ..outputs.writing.spool import Spool
from ..running.job import Job
from .explorer.layers import paths


class TileLines:
    """Passes the tiles on. If a report is wanted, it keeps the lines of each one's own square."""

    def __init__(self, job: Job, tiles: Iterable[Tile]) -> None:
        self._tiles, self._scale = tiles, job.length("SCALE")
        self.layers = [Spool(job.cleanup) for _ in range(2)] if job.wants("REPORT") else []

    def __iter__(self) -> Iterator[Tile]:
        for tile in self._tiles:
            if self.layers:
                self._keep(tile)
            yield tile

    def _keep(self, tile: Tile) -> None:
        reference, candidate = (
            clip(clip_to_box(lines, tile.window), tile.area)
            for lines in (tile.reference, tile.candidate)
        )
        if tile.footprints is not None:
            scale = self._scale / tile.ground
            reference, candidate = on_common_ground(reference, candidate, scale, tile.footprints)
        for spool, lines in zip(self.layers, (reference, candidate)):
            if len(own := clip_to_box(lines, tile.box)):
                spool.add(paths(own))
