"""The steps of a merge, from the partners on."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Array
from ..conflation.partnering import Partnering
from ..errors import Progress, silent, stage
from ..geometry.features import Features
from ..geometry.segments import CANDIDATE, REFERENCE, Segments
from ..routing.joining import Join
from .additions import Additions, Joins, additions_of, joins_of
from .anchoring import anchor
from .crossings import flattened, settle_crossings
from .doubts import doubts_of
from .fabric import ADDED
from .growing import cut_by_verdict, grown
from .leeway import Leeway
from .loose_ends import join_loose_ends, looseness
from .marked import chosen, marked_breaks, marked_dots
from .novelty import judge
from .repairing import breaks_of, repair
from .sides import Side
from .slivers import without_slivers
from .strangers import without_strangers

_OLD, _NEW, _LEFT_OUT = range(3)


@dataclass(frozen=True)
class MergeSettings:
    join: Join = Join.SHARED_VERTICES
    repair: bool = True
    split_base: bool = False
    area: Any = None
    only: Array | None = None  #: the Shapely lines and points of the rows to apply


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
    layers: list[Segments], partnering: Partnering, settings: MergeSettings, progress: Progress
) -> Woven:
    """``layers`` are the whole base and the whole other layer, with Z if that keeps lines apart."""
    only, ruler = settings.only, partnering.rulers[CANDIDATE]
    partnering, leeway = without_strangers(partnering, Leeway.of(partnering))
    side = partial(Side.of, partnering=partnering, join=settings.join, leeway=leeway)
    with ThreadPoolExecutor(1) as beside:  # Most of it is searches that leave Python's lock free.
        ours = beside.submit(side, layers[0], REFERENCE, progress=silent)
        other = side(layers[1], CANDIDATE, progress=stage(progress, 0, 0.25))
    base = ours.result()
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
    whole = fabric.new_length
    if only is None:
        fabric = without_slivers(fabric, base.graph, leeway)
    redrawn = whole - fabric.new_length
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
    joins = joins_of(fabric, base.fabric, layers[0])
    doubts, unlisted = doubts_of(fabric, base, other, moves, unsure, ruler, leeway)
    return Woven(
        additions_of(fabric, ruler, settings.split_base),
        joins,
        doubts,
        unlisted,
        fabric.new_length,
        redrawn * (redrawn > leeway.grain),
        len(np.unique(joins.xy, axis=0)),
        len(links),
        loose,
        applied,
    )
