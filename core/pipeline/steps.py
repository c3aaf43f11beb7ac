"""The steps of a comparison: clip, align, merge, node, mesh, solve, account and read.

A step in native code goes through the ``Runner``, which may have a worker do it meanwhile.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Callable

from ..alignment.search import Alignment, find_alignment
from ..arrays import Array
from ..changes.changed_segments import ChangedSegments
from ..changes.classes import Classes
from ..changes.reader import MOVED_OVER, AccountReader, Listing
from ..errors import Progress, check_not_negative, check_positive, silent, stage
from ..flow.complex import Solution
from ..flow.solver import solve
from ..geometry.clipping import clip
from ..geometry.segments import Pair, Segments, as_polygons
from ..meshing.mesh import triangulate
from ..meshing.meshers import with_frames
from ..meshing.network import Network, build_network
from ..meshing.orientation import Orientation, as_orientation, orient
from ..meshing.problem import Problem, pose_unrefined
from ..meshing.refinement import refine
from ..meshing.survey import scale_band, take_survey
from ..parallel.scheduling import Runner
from ..preparing.common_ground import on_common_ground
from ..preparing.merging import merge_copies
from ..preparing.offset_removal import largest_shift, moved_into, near, put_back
from ..results.comparison import Comparison
from .summary import Summary, summarise


@dataclass(frozen=True)
class Settings:
    """The options of ``compare``, checked."""

    scale: float = 25
    orientation: int = Orientation.ALIGNED
    wanted: Collection[str] = ()  #: "scores", and layers by their names in a ``Comparison``
    moved_over: float = MOVED_OVER
    merge_within: float = 0
    common_ground: bool = False
    align: bool = False
    keep_ids: bool = True  #: whether a merged line is scored with the one that stays
    classes: Classes | None = None  #: what sort of line each is

    def __post_init__(self) -> None:
        check_positive(self.scale, "scale")
        as_orientation(self.orientation)
        check_not_negative(self.moved_over, "moved_over")
        check_not_negative(self.merge_within, "merge_within")

    @property
    def directed(self) -> bool:
        return self.orientation == Orientation.AS_DIGITIZED


@dataclass(frozen=True)
class Prepared:
    layers: Pair  #: what is compared
    whole: Pair  #: those before they were cut to their common ground
    alignment: Alignment | None  #: if one was looked for
    unmoved: Segments | None  #: if it moved the candidate, where that line was given

    def put_back(self, changed: ChangedSegments) -> ChangedSegments:
        """The changes on the lines as they were given."""
        if self.alignment is None or self.unmoved is None:
            return changed
        return put_back(changed, self.alignment.field, self.unmoved)


def prepare(
    given: Sequence[Segments],
    area: Any,
    settings: Settings,
    runner: Runner,
    footprints: Any = None,
) -> Prepared:
    """Clip, align, merge, and keep to common ground, which ``footprints`` may give."""
    reference, candidate = (clip(layer, area) for layer in given)
    alignment, unmoved, reach = None, None, largest_shift(settings.scale)
    if settings.align:
        alignment = runner.call(find_alignment, reference, candidate, reach, 0)
    if alignment and alignment.moves:
        unmoved, candidate = moved_into(near(given[1], area, reach), alignment.field, area)
    merging = settings.merge_within, settings.directed, settings.keep_ids, runner.progress
    layers = whole = merge_copies(reference, *merging), merge_copies(candidate, *merging)
    if settings.common_ground:
        layers = on_common_ground(*whole, settings.scale, footprints)
    return Prepared(layers, whole, alignment, unmoved)


def start_solving(
    layers: Pair, obstacles: Any, settings: Settings, runner: Runner
) -> tuple[Problem, Callable[[], Solution]]:
    """Node, mesh and start the solve. Gives the problem, and a function that waits for that."""
    network = node_layers(layers, obstacles, settings, stage(runner.progress, 0, 0.1))
    return next(solve_at_scales(network, [settings.scale], settings, runner.stage(0.1, 0.7)))


def read_account(
    problem: Problem, solution: Callable[[], Solution], settings: Settings, progress: Progress
) -> AccountReader:
    """With the account drawn up, of which much is done before the solution is asked for."""
    listing = Listing(settings.moved_over)
    reader = AccountReader(problem, settings.scale, solution, listing, settings.classes)
    reader.account(progress)
    return reader


def compare_and_summarise(
    layers: Pair, obstacles: Any, settings: Settings, box: Any, progress: Progress
) -> Summary:
    """All in one process. With a box (x0, y0, x1, y1), only what lies inside it is counted."""
    problem, solution = start_solving(layers, obstacles, settings, Runner(progress))
    reader = read_account(problem, solution, settings, stage(progress, 0.7, 0.85))
    result = Comparison(problem, settings.scale, silent, None, reader, solution())
    return summarise(result, settings.wanted, box, stage(progress, 0.85, 1))


def node_layers(layers: Pair, obstacles: Any, settings: Settings, progress: Progress) -> Network:
    obstacles = as_polygons(obstacles, "obstacles")
    return build_network(*layers, settings.directed, obstacles, progress=progress)


def pose(
    network: Network, scale: float, orientation: int, runner: Runner, frames: Array | None = None
) -> Problem:
    """Survey, refine, triangulate and orient. ``frames`` are boxes that the mesh must have too."""
    if not len(network.edges):
        return pose_unrefined(network, network.counts)
    survey = take_survey(network, scale_band(scale), stage(runner.progress, 0, 0.3))
    pieces = refine(network, survey)
    graph = pieces.points, pieces.edges
    graph = graph if frames is None else with_frames(*graph, frames)
    mesh = runner.stage(0.7, 1).start(triangulate, *graph, network.obstacles)
    counts = orient(network, survey, pieces, orientation, stage(runner.progress, 0.3, 0.7))
    spacing, directed = float(survey.spacings.max()), orientation != Orientation.ALIGNED
    return Problem.of(network, pieces, mesh(), counts, spacing, directed)


def solve_at_scales(
    network: Network,
    scales: Sequence[float],
    settings: Settings,
    runner: Runner,
    frames: Array | None = None,
) -> Iterator[tuple[Problem, Callable[[], Solution]]]:
    """Each problem, and a function that waits for its solution.

    Scales of one band share a problem, and each starts from the solution before it.
    """
    band = last = None
    for index, scale in enumerate(scales):
        step = runner.stage(index / len(scales), (index + 1) / len(scales))
        if scale_band(scale) != band:
            band, last = scale_band(scale), None
            problem = pose(network, scale, settings.orientation, step.stage(0, 0.4), frames)
        posed = problem.mesh.complex, problem.chain, 1 / scale
        solution = cache(step.stage(0.4, 1).start(partial(solve, near=last), *posed))
        if runner.executor is None:
            solution()  # Before the account: each needs much memory.
        yield problem, solution
        last = solution()
