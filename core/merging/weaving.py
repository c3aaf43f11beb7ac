"""The steps of a merge in one tile, from the partners on."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent, stage
from ..geometry import plane
from ..routing.joining import Join
from .additions import joins_of
from .anchoring import anchor
from .crossings import flattened, settle_crossings
from .doubts import Doubts, doubts_of
from .fabric import ADDED, BASE, Fabric
from .growing import cut_by_verdict, grown
from .loose_ends import join_loose_ends, looseness
from .marked import chosen, marked_breaks, marked_dots
from .novelty import judge
from .repairing import breaks_of, repair
from .sides import Side
from .slivers import without_slivers
from .tiling import MergeTile

_OLD, _NEW, _LEFT_OUT = range(3)


@dataclass(frozen=True)
class MergeSettings:
    join: Join = Join.SHARED_VERTICES
    repair: bool = True
    split_base: bool = False
    area: Any = None
    only: Array | None = None  #: the Shapely lines and points of the rows to apply


@dataclass(frozen=True)
class TileFabric:
    """What a tile has added of its own. The numbers are as in ``Woven``."""

    fabric: Fabric  #: with the base's edges that meet it
    hems: Array  #: the vertices at which another tile's lines go on
    joins: Array  #: (2, j) a vertex, and the id of a feature of the base that is joined there
    doubts: Doubts
    redrawn_length: float
    repair_count: int
    loose: float
    applied: Array


def weave_tile(tile: MergeTile, settings: MergeSettings, progress: Progress) -> TileFabric:
    only, leeway = settings.only, tile.leeway
    ours, theirs = zip(tile.layers, tile.standings, (BASE, ADDED), (None, tile.field))
    with ThreadPoolExecutor(1) as beside:  # Most of it is searches that leave Python's lock free.
        made = beside.submit(Side.of, *ours, settings.join, silent)
        other = Side.of(*theirs, settings.join, stage(progress, 0, 0.25))
    base = made.result()
    dots = judge(base, other, leeway, thorough=only is not None)
    applied = np.zeros(0 if only is None else len(only), bool)
    progress(0.4)
    if only is None:
        wanted = new = grown(dots, base, other, leeway)
    else:
        row, dot = marked_dots(only, dots, other, leeway)
        marked = (np.bincount(dot, minlength=len(dots)) > 0) & dots.inside
        dots = replace(dots, new=dots.new | marked)
        new = grown(dots, base, other, leeway)
        wanted = chosen(dots, new, marked, other, leeway)
        applied[row[wanted[dot]]] = True
    verdict = np.select([wanted, new | ~dots.inside], [_NEW, _LEFT_OUT], _OLD)
    parts, verdict = cut_by_verdict(other.fabric, dots, verdict, leeway.step)
    flat = flattened(parts.points, base, other, leeway)
    fabric, moves = anchor(base, parts, verdict == _NEW, verdict == _OLD, flat, leeway)
    progress(0.5)
    loose = looseness(other, leeway)
    fabric = join_loose_ends(fabric, base, loose, leeway)
    everywhere = settings.join == Join.CROSSINGS
    fabric = settle_crossings(fabric, base, other, moves[:, 0], everywhere, leeway)
    whole = tile.length_in(fabric)
    if only is None:
        fabric = without_slivers(fabric, base.graph, leeway)
    redrawn = whole - tile.length_in(fabric)
    progress(0.6)

    links, unsure = moves[:0], moves[:0, 0]
    if only is not None:
        row, breaks = marked_breaks(only, fabric)
        applied[row] = True
        fabric, links = repair(fabric, breaks, leeway)
    elif settings.repair:
        step = stage(progress, 0.6, 0.85)
        breaks, crossings = breaks_of(fabric, base, other, settings.area, leeway, step)
        unsure = crossings.middles(fabric.graph)
        fabric, links = repair(fabric, breaks, leeway)
        moves = np.concatenate([moves, links])
    progress(0.85)
    doubts = doubts_of(fabric, base, other, moves, unsure, leeway)
    own = _own_part(tile, fabric, *joins_of(fabric, base.fabric, tile.layers[0]))
    repairs = int(tile.holds(plane.midpoints(links)).sum())
    return TileFabric(*own, doubts.take(tile.holds(doubts.xy)), redrawn, repairs, loose, applied)


def _own_part(
    tile: MergeTile, fabric: Fabric, join: Array, feature: Array
) -> tuple[Fabric, Array, Array]:
    """The first three of a ``TileFabric``."""
    owned, of_base = tile.owns(fabric), fabric.origin == BASE
    ours, theirs = (fabric.only(x).degree() > 0 for x in (owned, ~owned & ~of_base))
    # Where two of the base's lines are joined at their crossing, no edge is new.
    kept = ours[join] | ~theirs[join] & tile.holds(fabric.points[join])
    part = fabric.only(owned | of_base & ours[fabric.edges].any(axis=1))
    vertices = np.union1d(part.edges, join[kept])
    joins = np.stack([np.searchsorted(vertices, join[kept]), feature[kept]])
    return part.among(vertices), np.flatnonzero((ours & theirs)[vertices]), joins
