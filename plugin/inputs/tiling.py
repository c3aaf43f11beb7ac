"""Reading two layers tile by tile."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsFeatureRequest

from ...core.arrays import run_starts
from ...core.geometry import (
    MAX_TILES,
    TileGrid,
    as_polygons,
    bounds,
    clip,
    clip_to_box,
    polygon_parts,
    two_way_length,
)
from ...core.ground import check_possible, sample
from ...core.preparing import Footprint
from ...core.studies import Tile
from ..about import tr
from ..running.job import Job
from .cautions import is_directed, warn_if_two_way
from .crs import QgisProjector
from .lines import announce_plane, warn_if_apart
from .piles import Key, Piles
from .polygons import read_union
from .projection import choose_plane
from .source import Source


class Tiling:
    """One pass over the layers finds the tiles that hold lines, and sets theirs aside on disk."""

    def __init__(self, job: Job, sources: list[Source], grid: TileGrid) -> None:
        self._job, self._sources, self._grid = job, sources, grid
        self.plane = choose_plane(job, [(source, _landmarks(source)) for source in sources])
        self._piles = [Piles(job) for _ in sources]
        self._occupied: set[Key] = set()
        common = job.get("Boolean", "COMMON_GROUND")
        self._footprints = [Footprint(grid.scale) for _ in sources] if common else []
        self.size = 0  #: in segments
        self.two_way = np.zeros(2)  #: metres that cancel as digitized, in the tiles read so far
        spans = [self._scan(job, layer) for layer in range(2)]
        warn_if_apart(job, sources, spans)
        span = np.min(spans, axis=(0, 1)), np.max(spans, axis=(0, 1))
        self._area = read_union(job, "AREA", self.plane, span)
        self._obstacles = shapely.STRtree(
            polygon_parts(read_union(job, "OBSTACLES", self.plane, span))
        )

        keys = np.array(sorted(self._occupied, key=lambda key: (-key[1], key[0])))
        boxes = grid.box(keys.T).T
        centres = (boxes[:, :2] + boxes[:, 2:]) / 2
        rescaled = self.plane.conformal
        announce_plane(job, self.plane, 0 if rescaled else self.plane.distortion(sample(centres)))
        ground = self.plane.ground_scales(centres).mean(axis=1) if rescaled else np.ones(len(keys))
        wanted = np.ones(len(keys), bool)
        if self._area is not None:
            shapely.prepare(self._area)
            wanted = shapely.intersects(self._area, shapely.box(*boxes.T))
        self._keys, self.boxes, self.ground = keys[wanted].tolist(), boxes[wanted], ground[wanted]
        grid.check_count(len(self._keys))

    def __len__(self) -> int:
        return len(self._keys)

    def __iter__(self) -> Iterator[Tile]:
        directed = is_directed(self._job)
        covered = [footprint.polygon() for footprint in self._footprints]
        for (column, row), box, ground in zip(self._keys, self.boxes, self.ground):
            window = self._grid.window((column, row))
            frame = shapely.box(*window)
            area = None
            if self._area is not None:
                area = shapely.MultiPolygon(list(polygon_parts(self._area.intersection(frame))))
            reference, candidate = (piles.read((column, row)) for piles in self._piles)
            obstacles = self._obstacles.geometries[self._obstacles.query(frame)]
            if directed:
                inside = (clip(clip_to_box(lines, box), area) for lines in (reference, candidate))
                self.two_way += [two_way_length(lines) * ground for lines in inside]
            if [column, row] == self._keys[-1]:
                for source, length in zip(self._sources, self.two_way):
                    warn_if_two_way(source, length)
            footprints = [
                as_polygons(polygon_parts(x & frame), "footprint") for x in covered
            ] or None
            yield Tile(box, window, ground, reference, candidate, area, obstacles, footprints)

    def _scan(self, job: Job, layer: int) -> Any:
        source, seen = self._sources[layer], 0
        corners: list[np.ndarray] = []
        for batch in source.segment_batches():
            if not len(batch):
                continue
            check_possible(self.plane.projector, source, sample(batch.xy))
            placed = self.plane.segments(batch, source)
            corners += bounds(placed)
            if self._footprints:
                self._footprints[layer].add(placed)
            segment, tile, in_square = self._grid.touched(placed.xy)
            self._piles[layer].add(placed.take(segment), tile)
            own = tile[in_square]
            self._occupied.update(map(tuple, own[run_starts(*own.T)].tolist()))
            if len(self._occupied) > MAX_TILES:
                message = tr("That would be over {limit:,} tiles, the limit. Use larger tiles.")
                raise source.error(message.format(limit=MAX_TILES))
            self.size += len(placed)
            seen += run_starts(batch.ids).sum()
            job.progress(0.05 * (layer + min(seen / max(len(source), 1), 1)))
        return np.min(corners, axis=0), np.max(corners, axis=0)


def _landmarks(source: Source) -> np.ndarray:
    """Points to choose the plane by: the first lines, and the extent unless it spans the globe."""
    first = next(
        (batch for batch in source.segment_batches(QgsFeatureRequest()) if len(batch)), None
    )
    if first is None:
        raise source.no_lines()
    extent, points = source.features.sourceExtent(), sample(first.xy)
    check_possible(QgisProjector(source.job), source, points)
    if extent.isFinite() and 0 < extent.width() < (180 if source.crs.isGeographic() else 2e7):
        corners = [(extent.xMinimum(), extent.yMinimum()), (extent.xMaximum(), extent.yMaximum())]
        return np.concatenate([points, corners])
    return points
