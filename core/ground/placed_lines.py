"""Line layers in their plane, clipped to an area."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

from ..errors import Progress
from ..geometry.clipping import clip
from ..geometry.segments import Segments, bounds
from ..wording.translation import tr
from .choice import TRUE_ENOUGH
from .measuring import Plane, sample
from .projector import Located


@dataclass(frozen=True)
class Placed:
    plane: Plane
    layers: list[Segments]  #: inside the area
    area: Any
    given: list[Segments]  #: unclipped

    @property
    def distortion(self) -> float:
        return max(self.plane.distortion(sample(layer.xy)) for layer in self.layers)


def place_lines(
    sources: Sequence[Located],
    drawn: Sequence[Segments],
    choose: Callable[[list[Any]], Plane],
    read_area: Callable[[Plane, Any], Any],
    progress: Progress,
) -> Placed:
    """``drawn`` is each source's lines in its own CRS, and ``choose`` takes samples of them.

    ``read_area`` gives the area in a plane, complete within an extent; or None.
    """

    def place(plane: Plane) -> Placed:
        given = [plane.segments(layer, source) for source, layer in zip(sources, drawn)]
        area, layers = read_area(plane, bounds(*given)), []
        for source, layer in zip(sources, given):
            progress(0)
            layers.append(clip(layer, area))
            if not len(layers[-1]):
                raise nothing_in_area(source)
        return Placed(plane, layers, area, given)

    placed = place(choose([(source, sample(layer.xy)) for source, layer in zip(sources, drawn)]))
    if placed.area is None or not placed.plane.conformal or placed.distortion <= TRUE_ENOUGH:
        return placed
    # Only a part of a wide layer is compared, so centre the plane on that.
    back = placed.plane.unproject
    return place(choose([(s, back(sample(x.xy), s.crs)) for s, x in zip(sources, placed.layers)]))


def nothing_in_area(source: Located) -> Exception:
    return source.error(tr("it has no lines inside the area to compare (AREA)."))
