"""The lines that the tiles compared, kept on the disk until the report's map is drawn."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...core.pipeline import Settings
from ...core.studies import Tile
from ..outputs.writing.spool import Spool
from ..running.job import Job
from .explorer.layers import paths


class TileLines:
    """Passes the tiles on. If a report is wanted, it keeps the lines of each one's own square."""

    def __init__(self, job: Job, tiles: Iterable[Tile], settings: Settings) -> None:
        self._tiles, self._settings = tiles, settings
        self.layers = [Spool(job.cleanup) for _ in range(2)] if job.wants("REPORT") else []

    def __iter__(self) -> Iterator[Tile]:
        for tile in self._tiles:
            for spool, lines in zip(
                self.layers, tile.own_lines(self._settings) if self.layers else ()
            ):
                if len(lines):
                    spool.add(paths(lines))
            yield tile
