"""From two layers to their matches: prepare, draw up the account, join and clean."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ..alignment.search import Alignment, find_alignment
from ..changes.classes import Classes
from ..errors import Progress, silent, stage
from ..geometry.segments import Segments
from ..parallel.scheduling import Runner
from ..pipeline.steps import Settings, prepare
from ..preparing.offset_removal import largest_shift, near
from .cleaning import cleaned
from .intervals import SEAM, Cover
from .matches import Matches, join_span_pairs
from .ruler import Ruler
from .span_pairs import find_span_pairs
from .stacks import spare_matches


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

    def shares(self) -> list[float]:
        """How much of each layer's compared line has a partner."""
        paired = (Cover(own) for own in self.matches.stations.swapaxes(0, 1))
        return [
            min(round(part.length / max(whole.length, SEAM), 9), 1.0)
            for part, whole in zip(paired, self.compared)
        ]


def find_partners(
    reference: Segments,
    candidate: Segments,
    scale: float,
    align: bool,
    moved_over: float = np.inf,
    area: Any = None,
    classes: Classes | None = None,
    progress: Progress = silent,
) -> Partnering:
    settings = Settings(scale, align=align)
    rulers = [Ruler(near(layer, area, largest_shift(scale))) for layer in (reference, candidate)]
    given, runner = [ruler.numbered() for ruler in rulers], Runner(progress).stage(0, 0.25)
    prepared = prepare(given, area, settings, runner, search=partial(_alignment, scale))
    xy, alignment = [layer.xy for layer in prepared.layers], prepared.alignment
    layers = (
        prepared.layers[0],
        prepared.layers[1] if prepared.unmoved is None else prepared.unmoved,
    )
    stations = [ruler.stations_of(layer) for ruler, layer in zip(rulers, layers)]
    compared = [Cover(np.sort(ends, axis=1)) for ends in stations]
    if not all(map(len, layers)):
        return Partnering(
            rulers, Matches.none(), compared, compared, alignment, scale, moved_over, scale
        )

    sorts = None
    if classes:
        lines = [ruler.segments.ids[layer.ids] for ruler, layer in zip(rulers, layers)]
        sorts = replace(classes.only(lines), ids=[np.arange(len(own)) for own in lines])
    span_pairs = find_span_pairs(xy, stations, scale, sorts, stage(progress, 0.25, 0.9))
    matches = Matches.none()
    if len(span_pairs.gap):
        matches = cleaned(join_span_pairs(span_pairs, rulers, moved_over), span_pairs, rulers)
    spare = spare_matches(matches, rulers)
    return Partnering(
        rulers,
        matches.take(~spare),
        compared,
        list(span_pairs.alone),
        alignment,
        scale,
        moved_over,
        span_pairs.sizes.grain,
        span_pairs.suggested_scale,
        matches.take(spare),
        classes,
    )


def _alignment(scale: float, *search: Any) -> Alignment | None:
    found = find_alignment(*search, rough=True)
    # Any straight road fits any other. Beyond the scale's reach, it takes a network to pair them.
    # And a small step sideways may only lay a centre line on one of its carriageways.
    doubtful = found.distance > 2 * scale or found.distance < scale / 2
    return None if doubtful and found.moves and not found.firm else found
