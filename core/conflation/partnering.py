"""From two layers to their stretches: clip, align, draw up the account, join and clean."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..alignment.search import Alignment, find_alignment
from ..errors import Progress, check_positive, silent, stage
from ..geometry.clipping import clip
from ..geometry.segments import Segments
from ..preparing.aligning import largest_shift, moved_into
from .cleaning import cleaned
from .intervals import SEAM, Cover
from .overlaps import find_overlaps
from .ruler import Ruler
from .stretches import Stretches, join_overlaps

#: The furthest that a carriageway commonly lies from its centre line.
_HALF_A_ROAD = 12.5
#: The width of a large junction.
_LARGEST_SCRAP = 25.0


@dataclass(frozen=True)
class Partnering:
    """Lists hold the reference's item, then the candidate's."""

    rulers: list[Ruler]
    stretches: Stretches
    compared: list[Cover]  #: the line inside the area
    alone: list[Cover]  #: the line that the other layer does not have
    alignment: Alignment | None  #: what was applied, or why nothing was; None if not asked for
    scale: float
    moved_over: float

    @property
    def scrap(self) -> float:
        """Less line than this, left over between stretches, is not worth reporting."""
        return min(self.scale, _LARGEST_SCRAP)

    def shares(self) -> list[float]:
        """How much of each layer's compared line has a partner."""
        paired = (Cover(own) for own in self.stretches.stations.swapaxes(0, 1))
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
    progress: Progress = silent,
) -> Partnering:
    check_positive(scale, "scale")
    rulers = [Ruler(reference), Ruler(candidate)]
    layers = [clip(ruler.numbered(), area) for ruler in rulers]
    xy, alignment = [layer.xy for layer in layers], None
    if align:
        alignment = _alignment(layers[0], layers[1], scale, stage(progress, 0, 0.25))
    if alignment and alignment.moves:
        layers[1], moved = moved_into(rulers[1].numbered(), alignment.field, area)
        xy[1] = moved.xy
    stations = [ruler.stations_of(layer) for ruler, layer in zip(rulers, layers)]
    compared = [Cover(np.sort(ends, axis=1)) for ends in stations]
    if not all(map(len, layers)):
        return Partnering(
            rulers, Stretches.none(), compared, compared, alignment, scale, moved_over
        )

    overlaps = find_overlaps(xy, stations, scale, stage(progress, 0.25, 0.9))
    stretches = Stretches.none()
    if len(overlaps.gap):
        stretches = cleaned(join_overlaps(overlaps, rulers, moved_over), overlaps, rulers)
    return Partnering(
        rulers, stretches, compared, list(overlaps.alone), alignment, scale, moved_over
    )


def _alignment(
    reference: Segments, candidate: Segments, scale: float, progress: Progress
) -> Alignment | None:
    found = find_alignment(
        reference, candidate, largest_shift(scale), progress=progress, rough=True
    )
    # Any straight road fits any other. Beyond the scale's reach, it takes a network to pair them.
    # And a small step sideways may only lay a centre line on one of its carriageways.
    doubtful = found.distance > 2 * scale or found.distance < min(_HALF_A_ROAD, scale / 2)
    return None if doubtful and found.moves and not found.firm else found
