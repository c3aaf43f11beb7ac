"""An algorithm's line layers in metres, clipped to its area, with the warnings that they earn."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import check_size
from ...core.geometry import Segments, bounds, clip, two_way_length
from ...core.pipeline import work_of
from ...core.studies import shares_outside
from ..about import tr
from ..running.job import Job
from ..wording import distance
from .cautions import is_directed, warn_if_same_layer, warn_if_two_way
from .polygons import read_union
from .projection import TRUE_ENOUGH, Plane, choose_plane, sample
from .source import Source

PAIR = ("REFERENCE", "CANDIDATE")

#: A smaller error of length would not show in a score's three digits.
_NOTABLE_DISTORTION = 0.003
#: Less than this share of a layer can lie outside the other's footprint by ragged edges alone.
_MUCH_OUTSIDE = 0.2
#: In metres. Small layers that are nearer than this are no sign of a wrong CRS.
_FAR_APART = 500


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
    job.subject = tr(" vs ").join(source.name for source in sources)
    if len(sources) == 2:
        warn_if_same_layer(job, *sources)
    return sources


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

    plane = choose_plane(job, [(source, sample(layer.xy)) for source, layer in zip(sources, raw)])
    layers, area, given = _place(job, sources, raw, plane)
    if job.wants("AREA") and plane.conformal and _distortion(plane, layers) > TRUE_ENOUGH:
        # Only a part of a wide layer is compared, so centre the plane on that.
        inside = [(s, plane.unproject(sample(x.xy), s.crs)) for s, x in zip(sources, layers)]
        plane = choose_plane(job, inside)
        layers, area, given = _place(job, sources, raw, plane)
    announce_plane(job, plane, _distortion(plane, layers))
    if is_directed(job):
        for source, layer in zip(sources, layers):
            warn_if_two_way(source, two_way_length(layer))
    if len(layers) == 2:
        warn_if_apart(job, sources, [bounds(layer) for layer in layers])
    obstacles = read_union(job, "OBSTACLES", plane, bounds(*layers))
    return Inputs(sources, layers, plane, obstacles, area, given)


def _place(
    job: Job, sources: list[Source], raw: list[Segments], plane: Plane
) -> tuple[list[Segments], Any, list[Segments]]:
    """The layers inside the area, the area, and the whole layers."""
    given = [plane.segments(layer, source) for source, layer in zip(sources, raw)]
    area, layers = read_union(job, "AREA", plane, bounds(*given)), []
    for source, layer in zip(sources, given):
        job.progress()
        layers.append(clip(layer, area))
        if not len(layers[-1]):
            raise nothing_in_area(source)
    return layers, area, given


def nothing_in_area(source: Source) -> Exception:
    return source.error(tr("it has no lines inside the area to compare (AREA)."))


def _distortion(plane: Plane, layers: list[Segments]) -> float:
    return max(plane.distortion(sample(layer.xy)) for layer in layers)


def announce_plane(job: Job, plane: Plane, distortion: float) -> None:
    if not plane.crs.isValid():
        message = tr("{layers}: there is no CRS, so lengths are in plain units, not metres.")
        job.warn(message.format(layers=job.subject))
        return
    job.say(tr("Measuring in {crs}.").format(crs=plane.name))
    if distortion > _NOTABLE_DISTORTION:
        message = tr("The projection's distortion of lengths is up to {share:.1%} here.")
        advice = tr("The extent is too wide for one projection; comparing in tiles avoids that.")
        job.warn(message.format(share=distortion) + (" " + advice if plane.conformal else ""))


def warn_if_apart(job: Job, sources: list[Source], extents: list[Any]) -> None:
    (low, high), (other_low, other_high) = extents
    gap = np.linalg.norm(np.maximum(0, np.maximum(low - other_high, other_low - high)))
    if gap > max(*(high - low), *(other_high - other_low), _FAR_APART):
        message = tr("“{a}” and “{b}” lie {gap} apart. One of them may have the wrong CRS.")
        job.warn(message.format(a=sources[0].name, b=sources[1].name, gap=distance(float(gap))))


def warn_if_footprints_differ(job: Job, inputs: Inputs, scale: float) -> None:
    for source, share in zip(inputs.sources, shares_outside(inputs.layers, scale)):
        warn_if_much_outside(job, source, share)


def warn_if_much_outside(job: Job, source: Source, share: float) -> None:
    if share > _MUCH_OUTSIDE and not job.wants("AREA"):
        message = tr(
            "{share:.0%} of it lies outside the other layer's footprint and counts as a "
            "difference. If the layers cover different ground, give an area to compare (AREA)."
        )
        if job.takes("COMMON_GROUND"):
            message += " " + tr("Or compare only where both have coverage (COMMON_GROUND).")
        job.warn(source.describe(message.format(share=share)))
