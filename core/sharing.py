"""Sharing one comparison between the caller and its workers. The result never depends on how.

Far-apart parts go to a worker each. Of a single part, a worker takes the two steps in native code,
which a cancel must be able to kill. The caller does the rest meanwhile:

    caller:  node, refine │ orient      │ account of changes │ residual, patches
    worker:  start up     │ triangulate │ solve              │
"""

from __future__ import annotations

from typing import Any, Callable

from .changes.reading import Listing, Reading
from .comparison import network_of
from .errors import Progress, stage
from .flow.complex import Solution
from .flow.solver import solve
from .geometry.segments import Segments
from .meshing.mesh import triangulate
from .meshing.orientation import Orientation, as_orientation
from .meshing.problem import Problem, draft
from .parallel.scheduling import Runner
from .preparing.islands import Pair, split_apart
from .results.comparison import Comparison
from .summary import Settings, Summary, compare_and_summarise, summarise

#: In edges. A larger part is left to its worker. Shared, its mesh would be held twice, and the
#: account and the solve would need their memory at the same time.
_MOST_SHARED = 500_000


def parts_to_compare(reference: Segments, candidate: Segments, settings: Settings) -> list[Pair]:
    """Far-apart parts that can be solved side by side. They do not depend on the workers."""
    if "mesh" in settings.wanted:  # The parts' meshes would overlap.
        return [(reference, candidate)]
    return split_apart(reference, candidate, settings.scale)


def start_comparing(
    parts: list[Pair],
    obstacles: Any,
    settings: Settings,
    work: float,
    runner: Runner,
    meanwhile: Callable[[], None],
) -> Callable[[], Summary]:
    """Give the workers all their work, and return a function that finishes the summary.

    ``work`` is about how many edges the meshes must hold. ``meanwhile`` fills the first wait.
    """
    jobs = [(*part, obstacles, settings, None) for part in parts]
    if len(jobs) > 1:
        summaries = runner.map(compare_and_summarise, jobs, len(jobs))
        meanwhile()
        return lambda: Summary.join(list(summaries))
    if runner.executor is None or not runner.alongside or work > _MOST_SHARED:
        finish = runner.start(compare_and_summarise, *jobs[0])
        meanwhile()
        return finish
    problem = _pose_alongside(parts[0], obstacles, settings, runner.stage(0, 0.4), meanwhile)
    posed = problem.mesh.complex, problem.chain, 1 / settings.scale
    wait_for_solution = runner.stage(0.4, 0.8).start(solve, *posed)
    progress = stage(runner.progress, 0.4, 1)
    return lambda: _read_alongside(problem, wait_for_solution, settings, progress)


def _pose_alongside(
    pair: Pair, obstacles: Any, settings: Settings, runner: Runner, meanwhile: Callable[[], None]
) -> Problem:
    orientation, progress = as_orientation(settings.orientation), runner.progress
    network = network_of(*pair, orientation, obstacles, stage(progress, 0, 0.4))
    drafted = draft(network, settings.scale, stage(progress, 0.4, 0.6))
    lines = drafted.pieces.points, drafted.pieces.edges, network.obstacles
    wait_for_mesh = runner.stage(0.9, 1).start(triangulate, *lines)
    counts = drafted.counts(orientation, stage(progress, 0.6, 0.9))
    meanwhile()
    return drafted.on(wait_for_mesh(), counts, orientation != Orientation.ALIGNED)


def _read_alongside(
    problem: Problem,
    wait_for_solution: Callable[[], Solution],
    settings: Settings,
    progress: Progress,
) -> Summary:
    reading = Reading(problem, settings.scale, Listing(settings.moved_over))
    reading.account(stage(progress, 0, 0.6))
    progress(0.6)
    _ = reading.findings, reading.measures  # Before waiting for the solution, not after.
    result = Comparison(problem, settings.scale, progress, None, reading, wait_for_solution())
    return summarise(result, settings.wanted, None, stage(progress, 0.7, 1))
