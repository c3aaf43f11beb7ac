"""Comparing tile by tile: each is solved with a margin, and only its own square is counted."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..changes.classes import Classes
from ..errors import Progress, silent
from ..geometry.clipping import clip, clip_to_box
from ..geometry.features import Features
from ..geometry.segments import Pair, Segments, as_polygons
from ..geometry.tile_grid import TileGrid
from ..parallel.scheduling import Runner
from ..pipeline.steps import Settings, compare_and_summarise, prepare
from ..pipeline.summary import Summary
from ..preparing.merging import repeats_in


@dataclass(frozen=True)
class Tile:
    """All that a worker needs for one tile, in the plane of the grid."""

    box: Array
    window: Array
    ground: float  #: metres on the ground for each unit of the plane, here
    reference: Segments
    candidate: Segments
    area: Any
    obstacles: Any
    footprints: Any = None  #: of both layers, if only their common ground is compared

    def with_classes(self, settings: Settings, classes: Classes | None) -> Settings:
        """A worker is sent those of its own lines only."""
        lines = [np.unique(layer.ids) for layer in (self.reference, self.candidate)]
        return replace(settings, classes=classes and classes.only(lines))

    def on_ground(self) -> list[Segments]:
        """The lines of the window in the tile's own plane, which is true at its centre."""
        inside = (
            clip(clip_to_box(x, self.window), self.area) for x in (self.reference, self.candidate)
        )
        return [Segments(lines.xy * self.ground, lines.ids) for lines in inside]

    def prepared(self, layers: list[Segments], settings: Settings, progress: Progress) -> Pair:
        footprints = self.footprints and _scaled(self.footprints, self.ground)
        return prepare(layers, None, settings, Runner(progress), footprints).layers

    def own_lines(self, settings: Settings) -> list[Segments]:
        """What is compared in the tile's own square, unmerged, in the plane of the grid."""
        layers = self.prepared(self.on_ground(), replace(settings, merge_within=0), silent)
        return [clip_to_box(Segments(x.xy / self.ground, x.ids), self.box) for x in layers]


@dataclass(frozen=True)
class Solved:
    """A tile's own square, in the plane of the grid. The arrays have a value for each layer."""

    summary: Summary
    length: Array  #: before any is merged or left out
    repeated: Array  #: how much of that nearly repeats other line
    repeat_gap: Array


def solve_tile(tile: Tile, settings: Settings, progress: Progress) -> Solved:
    box, layers = tile.box * tile.ground, tile.on_ground()
    own = [clip_to_box(layer, box) for layer in layers]
    length, (shares, gaps) = (
        np.array([x.length for x in own]),
        np.transpose([*map(repeats_in, own)]),
    )
    obstacles = _scaled(as_polygons(tile.obstacles, "obstacles"), tile.ground)
    compared = tile.prepared(layers, settings, progress)
    summary = compare_and_summarise(compared, obstacles, settings, box, progress)
    in_plane = {
        name: Features(_scaled(layer.geometries, 1 / tile.ground), layer.fields)
        for name, layer in summary.layers.items()
    }
    changed = replace(summary.changed, xy=summary.changed.xy / tile.ground)
    return Solved(replace(summary, layers=in_plane, changed=changed), length, length * shares, gaps)


def _scaled(shapes: Any, factor: float) -> Any:
    return shapely.transform(shapes, lambda xy: xy * factor)


def tile_features(grid: TileGrid, boxes: Array, ground: Array, solved: list[Solved]) -> Features:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(tile.summary.totals, name) for tile in solved], float)

    has_lines = column("reference_length") + column("candidate_length") > 0
    fields = {
        "tile_id": np.arange(1, len(solved) + 1),
        "size_m": grid.size * ground,
        "scale_m": np.full(len(solved), grid.scale),
        "score": np.where(has_lines, column("score"), np.nan),
        "flat_norm": column("flat_norm"),
        "resid_m": column("residual_length"),
        "patch_m2": column("patch_area"),
        "ref_m": column("reference_length"),
        "cand_m": column("candidate_length"),
    }
    return Features(shapely.box(*boxes.T), fields)
