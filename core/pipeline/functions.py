"""``compare``, ``sweep`` and ``decompose``, for lines given as Shapely geometries or arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ..changes.classes import Classes, by_line
from ..changes.reader import MOVED_OVER, AccountReader, Listing
from ..errors import FlatNormError, Progress, check_positive, silent
from ..geometry.segments import Segments, as_polygons, as_segments
from ..meshing.orientation import Orientation
from ..parallel.scheduling import Runner
from ..results.comparison import Comparison
from .steps import Settings, node_layers, prepare, solve_at_scales


def compare(
    reference: Any,
    candidate: Any,
    scale: float = 25,
    orientation: int = Orientation.ALIGNED,
    *,
    area: Any = None,
    obstacles: Any = None,
    progress: Progress = silent,
    merge_within: float = 0,
    common_ground: bool = False,
    align: bool = False,
    moved_over: float = MOVED_OVER,
    reference_labels: Sequence[Any] | None = None,
    candidate_labels: Sequence[Any] | None = None,
    reference_class: Sequence[Any] | None = None,
    candidate_class: Sequence[Any] | None = None,
) -> Comparison:
    """The multiscale flat norm of the difference of two line networks in one plane.

    ``reference`` and ``candidate`` are Shapely lines or coordinate arrays, one or many. ``scale``
    is 1/λ: lines up to about twice this far apart pair up. Both layers are clipped to the polygons
    of ``area``, and no patch covers those of ``obstacles``. ``progress`` is called with the share
    done and may raise to cancel. Bad input raises ``FlatNormError``.

    Lines of one layer within ``merge_within`` of each other count once. ``common_ground`` leaves
    out what lies beyond the other layer, and ``align`` first removes a smooth offset.
    For ``changes``, a line further than ``moved_over`` from its partner is moved, and the labels
    give each line's name. The classes say what sort of line each is, such as a footway.
    """
    classes = Classes.of(reference_class, candidate_class)
    options = moved_over, merge_within, common_ground, align
    settings = Settings(scale, orientation, (), *options, classes=classes)
    names = by_line(reference_labels), by_line(candidate_labels)
    return next(
        _at_scales(reference, candidate, [scale], settings, area, obstacles, names, progress)
    )


def _at_scales(
    reference: Any,
    candidate: Any,
    scales: Sequence[float],
    settings: Settings,
    area: Any,
    obstacles: Any,
    names: Sequence[dict[int, str]],
    progress: Progress,
) -> Iterator[Comparison]:
    """The steps, with the account left until it is read."""
    given = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    runner = Runner(progress)
    prepared = prepare(given, as_polygons(area, "area"), settings, runner.stage(0, 0))
    if settings.common_ground and not all(map(len, prepared.layers)):
        raise FlatNormError("The layers have no common ground.")
    network = node_layers(prepared.layers, obstacles, settings, progress)
    listing = Listing(settings.moved_over, names, prepared.put_back if settings.align else None)
    solved = solve_at_scales(network, scales, settings, runner.stage(0.15, 1))
    for scale, (problem, solution) in zip(map(float, scales), solved):
        reader = AccountReader(problem, scale, solution, listing, settings.classes)
        yield Comparison(problem, scale, silent, None, reader, solution(), prepared)


def sweep(
    reference: Any,
    candidate: Any,
    scales: Sequence[float],
    orientation: int = Orientation.ALIGNED,
    *,
    area: Any = None,
    obstacles: Any = None,
    progress: Progress = silent,
    merge_within: float = 0,
) -> Iterator[Comparison]:
    """Yield what ``compare`` gives at each scale, sharing the noding, meshes and solutions."""
    scales = [check_positive(scale, "scale") for scale in scales]
    settings = Settings(orientation=orientation, merge_within=merge_within)
    yield from _at_scales(
        reference, candidate, scales, settings, area, obstacles, ({}, {}), progress
    )


def decompose(
    lines: Any, scale: float = 25, *, obstacles: Any = None, progress: Progress = silent
) -> Comparison:
    """One layer as digitized, split into a residual and patches of the detail below the scale."""
    directed = Orientation.AS_DIGITIZED
    lines = as_segments(lines)
    return compare(lines, Segments.empty(), scale, directed, obstacles=obstacles, progress=progress)
