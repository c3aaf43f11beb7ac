"""The pipeline from two layers to their comparison."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from .alignment.search import find_alignment
from .changes.reading import MOVED_OVER, Listing, Reading
from .errors import FlatNormError, Progress, check_not_negative, check_positive, silent, stage
from .geometry.clipping import clip
from .geometry.segments import Segments, as_polygons, as_segments
from .meshing.network import Network, build_network
from .meshing.orientation import Orientation, as_orientation
from .meshing.problem import solve_at_scales
from .preparing.aligning import largest_shift, moved_into, near, put_back
from .preparing.common_ground import on_common_ground
from .preparing.merging import merge_copies
from .results.comparison import Comparison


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
) -> Comparison:
    """The multiscale flat norm of the difference of two line networks in one plane.

    ``reference`` and ``candidate`` are Shapely lines or coordinate arrays, one or many. ``scale``
    is 1/λ: lines up to about twice this far apart pair up. Both layers are clipped to the polygons
    of ``area``, and no patch covers those of ``obstacles``. ``progress`` is called with the share
    done and may raise to cancel. Bad input raises ``FlatNormError``.

    Lines of one layer within ``merge_within`` of each other count once. ``common_ground`` leaves
    out what lies beyond the other layer, and ``align`` first removes a smooth offset.
    For ``changes``, a line further than ``moved_over`` from its partner is moved, and the labels
    give each line's name.
    """
    scale, moved_over = check_positive(scale, "scale"), check_not_negative(moved_over, "moved_over")
    given = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    area, undo = as_polygons(area, "area"), None
    layers = [clip(layer, area) for layer in given]
    if align:
        reach = largest_shift(scale)
        field = find_alignment(layers[0], layers[1], reach, 0, stage(progress, 0, 0)).field
        unmoved, layers[1] = moved_into(near(given[1], area, reach), field, area)
        undo = partial(put_back, field=field, candidate=unmoved)
    layers = _merged(layers, orientation, merge_within)
    if common_ground:
        layers = list(on_common_ground(layers[0], layers[1], scale))
        if not all(map(len, layers)):
            raise FlatNormError("The layers have no common ground.")
    listing = Listing(moved_over, (_names(reference_labels), _names(candidate_labels)), undo)
    return next(_solve_each(layers, [scale], orientation, obstacles, listing, progress))


def _names(labels: Sequence[Any] | None) -> dict[int, str]:
    """By line. A data frame's NaN, which is not equal to itself, is no name."""
    pairs = enumerate(() if labels is None else labels)
    return {line: str(name) for line, name in pairs if name is not None and name == name}


def _merged(layers: list[Segments], orientation: int, within: float) -> list[Segments]:
    directed = as_orientation(orientation) == Orientation.AS_DIGITIZED
    within = check_not_negative(within, "merge_within")
    return [merge_copies(layer, within, directed, keep_ids=True) for layer in layers]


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
    given = as_segments(reference, "reference"), as_segments(candidate, "candidate")
    area = as_polygons(area, "area")
    layers = _merged([clip(layer, area) for layer in given], orientation, merge_within)
    yield from _solve_each(layers, scales, orientation, obstacles, Listing(), progress)


def network_of(
    reference: Segments, candidate: Segments, orientation: int, obstacles: Any, progress: Progress
) -> Network:
    directed = orientation == Orientation.AS_DIGITIZED
    obstacles = as_polygons(obstacles, "obstacles")
    return build_network(reference, candidate, directed, obstacles, progress=progress)


def _solve_each(
    layers: list[Segments],
    scales: Sequence[float],
    orientation: int,
    obstacles: Any,
    listing: Listing,
    progress: Progress,
) -> Iterator[Comparison]:
    orientation = as_orientation(orientation)
    network = network_of(layers[0], layers[1], orientation, obstacles, progress)
    solved = solve_at_scales(network, scales, orientation, stage(progress, 0.15, 1))
    for scale, (problem, solution) in zip(scales, solved):
        yield Comparison(problem, scale, silent, None, Reading(problem, scale, listing), solution)


def decompose(
    lines: Any, scale: float = 25, *, obstacles: Any = None, progress: Progress = silent
) -> Comparison:
    """One layer as digitized, split into a residual and patches of the detail below the scale."""
    directed = Orientation.AS_DIGITIZED
    lines = as_segments(lines)
    return compare(lines, Segments.empty(), scale, directed, obstacles=obstacles, progress=progress)
