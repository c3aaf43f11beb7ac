"""``match``: which stretch of which feature is which."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..changes.classes import Classes
from ..errors import FlatNormError, Progress, silent
from ..geometry.features import Features
from ..geometry.lines import line_count
from ..geometry.segments import CANDIDATE, as_polygons, as_segments
from ..parallel.hiring import hiring
from .links import links_of
from .partnering import PairingOptions, find_partners
from .status import status_of


@dataclass(frozen=True)
class Matched:
    """The result of ``match``. Ids count the input's lines from 0."""

    matches: Features  #: a link for each pair of stretches
    status: Features  #: each line of the candidate, then each deleted one
    suggested_scale: float | None  #: a larger one that would pair much of what is unpaired
    reference_matched: float  #: the share that has a partner
    candidate_matched: float


def match(
    reference: Any,
    candidate: Any,
    scale: float = 25,
    *,
    align: bool = True,
    moved_over: float = 10,
    area: Any = None,
    fields: Mapping[str, tuple[Any, Any]] | None = None,
    progress: Progress = silent,
    reference_class: Sequence[Any] | None = None,
    candidate_class: Sequence[Any] | None = None,
    tile_size: float = 0,
    workers: int = 1,
    scheduler: str | None = None,
) -> Matched:
    """Pair the stretches of two line networks, however each is split into lines.

    The layers, ``scale``, ``area``, ``progress`` and the classes are as in ``compare``. ``align``
    first removes any smooth offset. ``fields`` names the attributes to compare for the status, each
    with the reference's values and the candidate's, by line.

    Large layers are paired in tiles, and any are with a ``tile_size``. These run here, in so many
    ``workers`` (0 for one on each core), or on the Dask ``scheduler`` at an address.
    """
    if not moved_over >= 0:
        raise FlatNormError(f"The distance that counts as moved cannot be {moved_over:g}.")
    layers = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    area = as_polygons(area, "area")
    classes = Classes.of(reference_class, candidate_class)
    options = PairingOptions(scale, align, moved_over, area, classes, tile_size)
    with hiring(workers, scheduler, progress) as hire:
        partnering = find_partners(layers, options, hire)
    every = range(line_count(candidate, layers[CANDIDATE]) if area is None else 0)
    status = status_of(partnering, fields or {}, every)
    return Matched(links_of(partnering), status, partnering.suggested_scale, *partnering.shares())
