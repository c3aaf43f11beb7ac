"""A whole merge: its tiles, woven anywhere, and sewn together at their hems."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Array
from ..conflation.partnering import Partnering
from ..conflation.ruler import Ruler
from ..errors import Progress
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.segments import CANDIDATE, Segments
from ..parallel.scheduling import Hire, interruptibly
from ..routing.heights import on_one_level
from .additions import Additions, Joins, additions_of
from .doubts import Doubts, islands_of
from .fabric import ADDED, BASE, SAME, Fabric
from .leeway import Leeway
from .tiling import MergeTiling
from .weaving import MergeSettings, TileFabric, weave_tile


@dataclass(frozen=True)
class Woven:
    additions: Additions
    joins: Joins
    doubts: Features
    unlisted: int  #: the islands, far from the base, that are not among the doubts
    added_length: float
    redrawn_length: float  #: left out, as it only draws the base in another way; 0 if negligible
    join_count: int  #: the places at which the base has gained a line
    repair_count: int
    loose: float  #: the other layer's ends were joined across so many metres; 0 if it is well drawn
    applied: Array  #: for each row of ``only``, whether it was

    @property
    def line_count(self) -> int:
        """Of the added lines, without the links."""
        return int((self.additions.origin == ADDED).sum())


def weave(
    layers: Sequence[Segments], partnering: Partnering, settings: MergeSettings, hire: Hire
) -> Woven:
    """``layers`` are as for a ``MergeTiling``. The result does not depend on who does the work."""
    tiling = interruptibly(partial(MergeTiling, layers, partnering), hire().stage(0, 0.05).progress)
    count, leeway = len(tiling.partition), tiling.leeway
    runner = hire(sum(map(len, layers)), count)
    tiles = list(runner.stage(0.05, 0.9).map(weave_tile, ((x, settings) for x in tiling), count))
    del tiling
    runner.dismiss()
    whole = tiles, layers[0], partnering.rulers[CANDIDATE], settings.split_base, leeway
    return interruptibly(partial(_sew, *whole), runner.stage(0.9, 1).progress)


def _sew(
    tiles: list[TileFabric],
    base: Segments,
    ruler: Ruler,
    split: bool,
    leeway: Leeway,
    progress: Progress,
) -> Woven:
    fabric = Fabric.join([tile.fabric for tile in tiles])
    firsts = np.cumsum([0, *(len(tile.fabric.points) for tile in tiles)])
    hems = [tile.hems + first for tile, first in zip(tiles, firsts)]
    vertex = np.concatenate([tile.joins[0] + first for tile, first in zip(tiles, firsts)])
    feature = np.concatenate([tile.joins[1] for tile in tiles])
    stitches = _stitches(fabric, hems, leeway)
    vertex, feature = np.unique([fabric.keepers(*stitches)[vertex], feature], axis=1)
    fabric = fabric.weld(*stitches)
    joins = Joins(fabric.points[vertex], feature)
    progress(0.4)
    islands, unlisted = islands_of(fabric, base, leeway)
    progress(0.7)
    redrawn = sum(tile.redrawn_length for tile in tiles)
    return Woven(
        additions_of(fabric, ruler, split),
        joins,
        Doubts.join([islands, *(tile.doubts for tile in tiles)]).ranked(ruler),
        unlisted,
        fabric.new_length,
        redrawn * (redrawn > leeway.grain),
        len(np.unique(joins.xy, axis=0)),
        sum(tile.repair_count for tile in tiles),
        max(tile.loose for tile in tiles),
        np.any([tile.applied for tile in tiles], axis=0),
    )


def _stitches(fabric: Fabric, hems: list[Array], leeway: Leeway) -> tuple[Array, Array]:
    """Pairs of vertices of different tiles that are each other's nearest, and on one level.

    As a rule they coincide. Two joins that do not are both left as they are.
    """
    vertex, tile = np.concatenate(hems), np.arange(len(hems)).repeat(list(map(len, hems)))
    pairs = plane.point_tree(fabric.points[vertex]).query_pairs(leeway.touch, output_type="ndarray")
    pairs = vertex[pairs[tile[pairs[:, 0]] != tile[pairs[:, 1]]]]
    pairs = pairs[on_one_level(*fabric.z[pairs].T)]
    gap, least = plane.lengths(fabric.points[pairs]), np.full(len(fabric.points), np.inf)
    np.minimum.at(least, pairs, gap[:, None])
    both_joins = (fabric.degree(BASE)[pairs] > 0).all(axis=1)
    a, b = pairs[gap <= SAME + least[pairs].min(axis=1) * ~both_joins].T
    return a, b
