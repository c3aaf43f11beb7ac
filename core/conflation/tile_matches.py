"""One tile's matches. It is paired with a margin, and keeps only what lies in its own box.

Stations are those of the whole layers, so the tiles' results need only be put together.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..alignment.field import Field
from ..arrays import Array
from ..changes.classes import Classes
from ..changes.sizes import Sizes
from ..changes.suggestion import FarPartners
from ..errors import Progress
from ..geometry.clipping import clip, clip_to_box
from ..geometry.partition import holds
from ..geometry.segments import REFERENCE, as_polygons, bounds, polygon_parts
from ..geometry.tile_grid import MARGIN
from ..parallel.scheduling import Runner
from ..preparing.offset_removal import moved_into
from .intervals import SEAM, Cover, sizes_of, without
from .matches import Matches, join_span_pairs
from .ruler import Ruler
from .span_pairs import SpanPairs, find_span_pairs


@dataclass(frozen=True)
class TileMatches:
    """Lists hold the reference's item, then the candidate's."""

    compared: list[Array]  #: the intervals of line inside the area
    alone: list[Array]  #: those that the other layer does not have
    #: Of the reference's features that lie wholly in the tile. They name the features by id.
    matches: Matches
    #: The rest is None if only one layer has lines here.
    at_seams: SpanPairs | None = None  #: of the other features, to be joined with the next tile's
    sizes: Sizes | None = None
    far: FarPartners | None = None


def match_tile(
    rulers: list[Ruler],
    box: Array,
    area: Any,
    field: Field | None,
    classes: Classes | None,
    scale: float,
    moved_over: float,
    native: Runner | None,
    progress: Progress,
) -> TileMatches:
    """``rulers`` have the segments that come near, and ``field`` moves the candidate's."""
    given, own = [ruler.numbered() for ruler in rulers], None
    if np.isfinite(box).any():
        frame = np.concatenate(bounds(*given)) + np.array([-1, -1, 1, 1]) * MARGIN * scale
        box = np.clip(box, frame[[0, 1, 0, 1]], frame[[2, 3, 2, 3]])
        own = [ruler.stations_of(clip_to_box(x, box)) for ruler, x in zip(rulers, given)]
        window = shapely.box(*box).buffer(MARGIN * scale, join_style="mitre").envelope
        area = window if area is None else as_polygons(polygon_parts(area & window), "area")
    reference = clip(given[0], area)
    unmoved, moved = moved_into(given[1], field, area) if field else [clip(given[1], area)] * 2
    stations = [ruler.stations_of(x) for ruler, x in zip(rulers, (reference, unmoved))]

    def kept(intervals: list[Array]) -> list[Array]:
        covers = [Cover(np.sort(ends, axis=1)).intervals for ends in intervals]
        return covers if own is None else [without(a, without(a, b)) for a, b in zip(covers, own)]

    compared = kept(stations)
    if not (len(reference) and len(moved)):
        return TileMatches(compared, compared, Matches.none())
    if classes:
        lines = [ruler.segments.ids[x.ids] for ruler, x in zip(rulers, (reference, unmoved))]
        classes = replace(classes.only(lines), ids=[np.arange(len(x)) for x in lines])
    runner = replace(native or Runner(), progress=progress)
    found = find_span_pairs([reference.xy, moved.xy], stations, scale, classes, runner)

    pairs, ruler = found.pairs, rulers[REFERENCE]
    middles = pairs.stations[:, REFERENCE].mean(axis=1)
    whole = np.ones(len(pairs), bool)
    if own is not None:
        outside = sizes_of(ruler.limits) - Cover(own[REFERENCE]).within(ruler.limits)
        whole = (outside < SEAM)[ruler.feature_at(middles)]
    at_seams = pairs.take(~whole).take(holds(box, ruler.point_at(middles[~whole])))
    matches = join_span_pairs(pairs.take(whole), found.alone, found.sizes, rulers, moved_over)
    ids = np.column_stack([x.ids[feature] for x, feature in zip(rulers, matches.features.T)])
    alone = kept([cover.intervals for cover in found.alone])
    far = found.far.take(holds(box, found.far.middle))
    return TileMatches(compared, alone, replace(matches, features=ids), at_seams, found.sizes, far)
