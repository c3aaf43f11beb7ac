"""From two layers of any size to their matches: align, pair tile by tile, join and clean."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ..alignment.patchwork import search_in_tiles
from ..alignment.search import Alignment, AlignMode, find_alignment
from ..arrays import group_batches, weighted_median
from ..changes.classes import Classes
from ..changes.sizes import Sizes
from ..changes.suggestion import FarPartners
from ..errors import Progress, check_positive
from ..geometry.partition import Partition
from ..geometry.segments import Segments, bounds
from ..geometry.tile_grid import MARGIN
from ..parallel.memory import give_back_memory
from ..parallel.scheduling import Hire, Runner, interruptibly
from ..pipeline.sharing import may_share, work_of
from ..preparing.offset_removal import largest_shift, near
from .cleaning import drawn_out, meant, noise_of
from .intervals import SEAM, Cover, sizes_of
from .matches import Matches, join_span_pairs
from .ruler import Ruler
from .span_pairs import SpanPairs
from .stacks import spare_matches
from .tile_matches import TileMatches, match_tile

#: So many span pairs are joined between two chances to cancel.
_AT_ONCE = 300_000


@dataclass(frozen=True)
class Partnering:
    """Lists hold the reference's item, then the candidate's."""

    rulers: list[Ruler]
    matches: Matches
    compared: list[Cover]  #: the line inside the area
    alone: list[Cover]  #: the line that the other layer does not have
    alignment: Alignment | None  #: what was applied, or why nothing was; None if not asked for
    scale: float
    moved_over: float
    grain: float  #: less line than this, left over between matches, is not worth reporting
    suggested_scale: float | None = None
    #: Between features that lie on each other and are another's. Only values could prefer them.
    spare: Matches = field(default_factory=Matches.none)
    classes: Classes | None = None
    tile_count: int = 1

    def shares(self) -> list[float]:
        """How much of each layer's compared line has a partner."""
        paired = (Cover(own) for own in self.matches.stations.swapaxes(0, 1))
        return [
            min(round(part.length / max(whole.length, SEAM), 9), 1.0)
            for part, whole in zip(paired, self.compared)
        ]


@dataclass(frozen=True)
class PairingOptions:
    scale: float
    align: bool
    moved_over: float = np.inf
    area: Any = None
    classes: Classes | None = None
    tile_size: float = 0  #: 0 for tiles where they are needed or quicker


def find_partners(layers: Sequence[Segments], options: PairingOptions, hire: Hire) -> Partnering:
    """The result depends on the tiles a little, and on who does the work not at all."""
    scale, progress = check_positive(options.scale, "scale"), hire().progress
    layers = [near(layer, options.area, largest_shift(scale), progress) for layer in layers]
    tiles = Partition.of(layers, scale, options.tile_size, progress)
    if len(tiles) > 1:
        return _in_tiles(layers, options, tiles, hire(tiles.work, len(tiles)))
    runner = hire(work := work_of(layers, scale))
    if may_share(runner, work):
        return _in_tiles(layers, options, tiles, Runner(progress), runner)
    return runner.call(_in_one_job, layers, options, tiles)


def _in_one_job(
    layers: Sequence[Segments], options: PairingOptions, tiles: Partition, progress: Progress
) -> Partnering:
    return _in_tiles(layers, options, tiles, Runner(progress))


def _in_tiles(
    layers: Sequence[Segments],
    options: PairingOptions,
    tiles: Partition,
    runner: Runner,
    native: Runner | None = None,
) -> Partnering:
    """``native`` takes the steps in native code of tiles that are paired in this process."""
    scale, area, classes = options.scale, options.area, options.classes
    rulers, alignment, reach = list(map(Ruler, layers)), None, largest_shift(scale)
    layers = [ruler.segments for ruler in rulers]
    if options.align:
        # An offset takes a town's worth of lines to find, however small the tiles are.
        towns = Partition.of(layers, scale, 0, runner.progress) if options.tile_size else tiles
        search = partial(_alignment, scale)
        alignment = search_in_tiles(layers, area, search, reach, towns, runner.stage(0, 0.15))

    def jobs() -> Iterator[tuple[Any, ...]]:
        margin = MARGIN * scale
        for box, rows in zip(tiles.boxes, tiles.members(layers, margin)):
            parts = [ruler.part(own) for ruler, own in zip(rulers, rows)]
            field = None
            if alignment and alignment.moves:
                field = alignment.field.near(np.concatenate(bounds(parts[1].segments)))
            sorts = classes and classes.only([part.ids for part in parts])
            yield parts, box, area, field, sorts, scale, options.moved_over, native

    found = list(runner.stage(0.15, 0.9).map(match_tile, jobs(), len(tiles)))
    compared, alone = (
        [Cover(np.concatenate(own)) for own in zip(*(getattr(tile, name) for tile in found))]
        for name in ("compared", "alone")
    )
    facts = rulers, Matches.none(), compared, alone, alignment, scale, options.moved_over, scale
    result = Partnering(*facts, classes=classes, tile_count=len(tiles))
    runner.dismiss()
    joining, idle = partial(_with_matches, result, found), (native or runner).idle
    return interruptibly(joining, runner.stage(0.9, 1).progress, idle)


def _with_matches(empty: Partnering, found: list[TileMatches], progress: Progress) -> Partnering:
    """The tiles' matches and those across their seams, cleaned as a whole."""
    solved: list[Any] = [tile for tile in found if tile.sizes]
    if not solved:
        return empty
    rulers, alone = empty.rulers, empty.alone
    weights = np.array([sizes_of(tile.compared[0]).sum() for tile in solved])
    columns = np.array([astuple(tile.sizes) for tile in solved]).T
    sizes = Sizes(*(weighted_median(column, weights) for column in columns))
    far = FarPartners.join([tile.far for tile in solved])
    suggested = far.suggested_scale(empty.scale, [own.length for own in empty.compared])
    matches = Matches.join([tile.matches for tile in solved])
    at_seams = SpanPairs.join([tile.at_seams for tile in solved])
    del solved, found[:]
    if empty.tile_count > 1:
        give_back_memory()

    for ruler, ids in zip(rulers, matches.features.T):
        ids[:] = np.searchsorted(ruler.ids, ids)
    parts, feature = [matches], rulers[0].feature_at(at_seams.stations[:, 0].mean(axis=1))
    order = np.argsort(feature, kind="stable")
    for batch in group_batches(feature[order], _AT_ONCE):
        progress(0.3)
        pairs = at_seams.take(order[batch])
        parts.append(join_span_pairs(pairs, alone, sizes, rulers, empty.moved_over))
    matches = Matches.join(parts)
    del parts, at_seams
    progress(0.4)
    if len(matches):
        kept = meant(matches, noise := noise_of(matches, sizes), sizes, rulers)
        progress(0.6)
        matches = matches.take(kept)  # Apart, so that a state's matches are not held twice.
        matches = drawn_out(matches, noise[kept], alone, sizes, rulers)
    progress(0.9)
    spare = spare_matches(matches, rulers)
    result = replace(empty, grain=sizes.grain, suggested_scale=suggested)
    own = matches.take(~spare) if spare.any() else matches
    return replace(result, matches=own, spare=matches.take(spare))


def _alignment(scale: float, a: Segments, b: Segments, progress: Progress) -> Alignment | None:
    found = find_alignment(a, b, largest_shift(scale), AlignMode.SMOOTH, progress, rough=True)
    # Any straight road fits any other. Beyond the scale's reach, it takes a network to pair them.
    # And a small step sideways may only lay a centre line on one of its carriageways.
    doubtful = found.distance > 2 * scale or found.distance < scale / 2
    return None if doubtful and found.moves and not found.firm else found
