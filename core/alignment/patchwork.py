"""The offset between large layers: found tile by tile, and blended so that no seam shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from ..arrays import Array, batches, weighted_median
from ..errors import Progress
from ..geometry.clipping import clip
from ..geometry.partition import Partition, holds
from ..geometry.segments import Segments
from ..parallel.scheduling import Runner
from .field import Field
from .search import Alignment

#: In largest shifts: how far past a seam a tile's field fades, and how far its search looks.
_FADE, _LOOK = 5, 10
_OUTWARD = np.array([-1, -1, 1, 1])

Search = Callable[[Segments, Segments, Progress], Any]


@dataclass(frozen=True)
class Patchwork(Field):
    """Each tile's field holds inside it, and gives way smoothly to its neighbours' at a seam."""

    tiles: tuple[tuple[Array, Field], ...] = ()  #: each with its box

    @property
    def bends(self) -> bool:
        return True

    def near(self, box: Array) -> Field:
        reach = box + _OUTWARD * _FADE * self.limit
        meets = [
            (a, x) for a, x in self.tiles if (a[:2] < reach[2:]).all() & (a[2:] > reach[:2]).all()
        ]
        return replace(self, tiles=tuple(meets))

    def at(self, points: Array) -> Array:
        flat, fade = points.reshape(-1, 2), _FADE * self.limit
        total, weights = np.zeros_like(flat), np.zeros(len(flat))
        for batch in batches(len(flat)):
            own = flat[batch]
            near: Any = self.near(np.append(own.min(axis=0), own.max(axis=0)))
            for box, field in near.tiles:
                row = np.flatnonzero(holds(box + _OUTWARD * fade, own))
                inside = np.hstack([own[row] - box[:2], box[2:] - own[row]]) / (2 * fade) + 0.5
                inside = np.minimum(inside, 1)
                weight = (inside**2 * (3 - 2 * inside)).prod(axis=1)
                total[batch][row] += weight[:, None] * field.at(own[row])
                weights[batch][row] += weight
        return (total / np.maximum(weights, 1e-300)[:, None]).reshape(points.shape)


def search_in_tiles(
    layers: Sequence[Segments],
    area: Any,
    search: Search,
    max_shift: float,
    tiles: Partition,
    runner: Runner,
) -> Alignment | None:
    """``search`` gives two layers' alignment, or None if it doubts it."""
    members = tiles.members(layers, _LOOK * max_shift)
    jobs = ((search, [x.take(own) for x, own in zip(layers, rows)], area) for rows in members)
    found = list(runner.map(_search_tile, jobs, len(tiles)))
    sure = [(box, x) for box, x in zip(tiles.boxes, found) if x and x.related]
    if len(found) == 1 or not sure:
        return next(filter(None, found), None)

    owns = [holds(box, x.origins) for box, x in sure]
    weights = np.array([own.sum() for own in owns]) + 1.0
    offsets = np.array([(x.offset_before, x.offset_after) for _, x in sure]).T
    before, after = (weighted_median(own, weights) for own in offsets)
    if not any(x.moves for _, x in sure):
        return replace(sure[0][1], offset_before=before, offset_after=after)
    origins = np.concatenate([x.origins[own] for (_, x), own in zip(sure, owns)])
    # A tile with too little to go by moves as most others do.
    usual = Field(np.median([x.shift for _, x in sure], axis=0))
    fields = (x.field if x and x.related else usual for x in found)
    field = Patchwork(usual.shift, (), max_shift, tuple(zip(tiles.boxes, fields)))
    shifts = np.concatenate([x.shifts[own] for (_, x), own in zip(sure, owns)])
    return Alignment(field, True, before, after, origins, shifts, any(x.firm for _, x in sure))


def _search_tile(search: Search, layers: list[Segments], area: Any, progress: Progress) -> Any:
    return search(clip(layers[0], area), clip(layers[1], area), progress)
