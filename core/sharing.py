"""Sharing one comparison between the caller and its workers. The result never depends on how.

Far-apart parts go to a worker each. Of a single part, a worker makes the mesh and solves it, while
the caller draws up the account of changes, which needs the mesh and not its solution.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Callable

from .changes.reading import Listing, Reading
from .comparison import network_of
from .errors import Progress, stage
from .geometry.segments import Segments
from .meshing.orientation import as_orientation
from .meshing.problem import Problem, pose
from .parallel.scheduling import Runner
from .preparing.islands import Pair, split_apart
from .results.comparison import Comparison
from .summary import Settings, Summary, compare_and_summarise, summarise

#: A larger mesh stays in its worker. Shared, it would be held twice, and the account and the solve
#: would need their memory at the same time.
_MOST_TRIANGLES_SHARED = 500_000
#: The layers that need no account.
_SOLVERS_LAYERS = {"patches", "mesh"}


def parts_to_compare(reference: Segments, candidate: Segments, settings: Settings) -> list[Pair]:
    """Far-apart parts that can be solved side by side. They do not depend on the workers."""
    if "mesh" in settings.wanted:  # The parts' meshes would overlap.
        return [(reference, candidate)]
    return split_apart(reference, candidate, settings.scale)


def start_comparing(
    parts: list[Pair], obstacles: Any, settings: Settings, runner: Runner
) -> Callable[[], Summary]:
    """Start on the parts, and return a function that finishes them and gives their summary."""
    if len(parts) > 1 or not runner.alongside:
        jobs = [(*part, obstacles, settings, None) for part in parts]
        if len(jobs) == 1:
            return runner.start(compare_and_summarise, *jobs[0])
        summaries = runner.map(compare_and_summarise, jobs, len(jobs))
        return lambda: Summary.join(list(summaries))
    steps = runner.stream(_pose_and_solve, *parts[0], obstacles, settings)
    return lambda: _read_alongside(steps, settings, stage(runner.progress, 0.4, 0.8))


def _pose_and_solve(
    reference: Segments, candidate: Segments, obstacles: Any, settings: Settings, progress: Progress
) -> Iterator[Any]:
    """The problem, its solution and the solver's layers; or, if it is large, just its summary."""
    scale, orientation = settings.scale, as_orientation(settings.orientation)
    network = network_of(reference, candidate, orientation, obstacles, progress)
    problem = pose(network, scale, orientation, stage(progress, 0.1, 0.4))
    if shared := len(problem.mesh.triangles) <= _MOST_TRIANGLES_SHARED:
        yield problem
    reading = Reading(problem, scale, Listing(settings.moved_over))
    result = Comparison(problem, scale, stage(progress, 0.4, 0.7), None, reading)
    if shared:
        yield result.solution
        yield {name: getattr(result, name) for name in _SOLVERS_LAYERS & {*settings.wanted}}
    else:
        reading.account(stage(progress, 0.7, 0.9))
        yield summarise(result, settings.wanted)


def _read_alongside(steps: Iterator[Any], settings: Settings, progress: Progress) -> Summary:
    problem: Problem | Summary = next(steps)
    if isinstance(problem, Summary):
        return problem
    reading = Reading(problem, settings.scale, Listing(settings.moved_over))
    reading.account(progress)
    progress(1)
    _ = reading.findings, reading.measures  # Before waiting for the solution, not after.
    result = Comparison(problem, settings.scale, progress, None, reading, next(steps))
    summary = summarise(result, {*settings.wanted} - _SOLVERS_LAYERS)
    return replace(summary, layers=summary.layers | next(steps))
