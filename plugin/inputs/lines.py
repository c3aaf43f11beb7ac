"""An algorithm's line layers in metres, clipped to its area, with the warnings that they earn."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...core.errors import check_size
from ...core.geometry import Segments, bounds, two_way_length
from ...core.ground import Plane, place_lines
from ...core.pipeline import work_of
from ...core.studies import shares_outside
from ...core.wording import cautions
from ..about import tr
from ..running.job import Job
from .cautions import is_directed, warn_if_same_layer, warn_if_two_way
from .polygons import read_union
from .projection import choose_plane
from .source import Source

PAIR = ("REFERENCE", "CANDIDATE")


@dataclass(frozen=True)
class Inputs:
    sources: list[Source]
    layers: list[Segments]  #: inside the area
    plane: Plane
    obstacles: Any
    area: Any
    given: list[Segments]  #: unclipped

    @property
    def size(self) -> int:
        return sum(map(len, self.layers))

    def work(self, scale: float) -> float:
        return work_of(self.layers, scale)


def open_sources(job: Job, names: tuple[str, ...] = PAIR) -> list[Source]:
    sources = [Source(job, name) for name in names]
    job.subject = tr(" vs ").join(_short_name(job, source.name) for source in sources)
    if len(sources) == 2:
        warn_if_same_layer(job, *sources)
    return sources


def _short_name(job: Job, name: str) -> str:
    """Results are named “Output (a vs b)”, which must not nest when one is used again."""
    result = re.fullmatch(rf"(.+?) \((.+?){re.escape(tr(' vs '))}.+\)", name)
    if not result:
        return name
    ours = [output.description() for output in job.algorithm.destinationParameterDefinitions()]
    return result[2] if result[1] in ours else result[1]


def read_inputs(job: Job, sources: list[Source], one_mesh: bool = True) -> Inputs:
    """Read all lines. For ``one_mesh``, give up as soon as there are too many."""
    raw, count = [], 0
    for source in sources:
        batches = []
        for batch in source.segment_batches():
            batches.append(batch)
            count += len(batch)
            if one_mesh and not job.wants("AREA"):
                check_size(count, "segments")
        raw.append(Segments.join(batches))

    choose, read_area = partial(choose_plane, job), partial(read_union, job, "AREA")
    placed = place_lines(sources, raw, choose, read_area, job.progress)
    plane, layers = placed.plane, placed.layers
    announce_plane(job, plane, placed.distortion)
    if is_directed(job):
        for source, layer in zip(sources, layers):
            warn_if_two_way(source, two_way_length(layer))
    if len(layers) == 2:
        warn_if_apart(job, sources, [bounds(layer) for layer in layers])
    obstacles = read_union(job, "OBSTACLES", plane, bounds(*layers))
    return Inputs(sources, layers, plane, obstacles, placed.area, placed.given)


def announce_plane(job: Job, plane: Plane, distortion: float) -> None:
    if not plane.crs.isValid():
        message = tr("{layers}: there is no CRS, so lengths are in plain units, not metres.")
        job.warn(message.format(layers=job.subject))
        return
    job.say(tr("Measuring in {crs}.").format(crs=plane.name))
    if warning := cautions.distortion(distortion):
        advice = tr("The extent is too wide for one projection; comparing in tiles avoids that.")
        job.warn(warning + (" " + advice if plane.conformal else ""))


def warn_if_apart(job: Job, sources: list[Source], extents: list[Any]) -> None:
    if warning := cautions.apart([source.name for source in sources], extents):
        job.warn(warning)


def warn_if_footprints_differ(job: Job, inputs: Inputs, scale: float) -> None:
    for source, share in zip(inputs.sources, shares_outside(inputs.layers, scale)):
        warn_if_much_outside(job, source, share)


def warn_if_much_outside(job: Job, source: Source, share: float) -> None:
    warning = cautions.footprint(share, job.takes("COMMON_GROUND"))
    if warning and not job.wants("AREA"):
        job.warn(source.describe(warning))
