"""Sharing one comparison between the caller and its workers. The result never depends on how.

Far-apart parts go to a worker each. Of a single part, the caller drafts the problem while the
worker starts up. The worker triangulates and solves it, in native code that a cancel must kill.
Meanwhile the caller draws up the account of changes, which needs the mesh and not its solution.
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
from .meshing.problem import Draft, draft
from .parallel.scheduling import Runner
from .preparing.islands import Pair, split_apart
from .results.comparison import Comparison
from .summary import Settings, Summary, compare_and_summarise, summarise

#: In edges. A larger part is left to its worker. Shared, its mesh would be held twice, and the
#: account and the solve would need their memory at the same time.
_MOST_SHARED = 500_000
#: The layers that need no account.
_SOLVERS_LAYERS = {"patches", "mesh"}


def parts_to_compare(reference: Segments, candidate: Segments, settings: Settings) -> list[Pair]:
    """Far-apart parts that can be solved side by side. They do not depend on the workers."""
    if "mesh" in settings.wanted:  # The parts' meshes would overlap.
        return [(reference, candidate)]
    return split_apart(reference, candidate, settings.scale)


def start_comparing(
    parts: list[Pair], obstacles: Any, settings: Settings, work: float, runner: Runner
) -> Callable[[], Summary]:
    """Start on the parts, and return a function that finishes them and gives their summary.

    ``work`` is about how many edges their meshes must hold.
    """
    jobs = [(*part, obstacles, settings, None) for part in parts]
    if len(jobs) > 1:
        summaries = runner.map(compare_and_summarise, jobs, len(jobs))
        return lambda: Summary.join(list(summaries))
    if runner.executor is None or not runner.alongside or work > _MOST_SHARED:
        return runner.start(compare_and_summarise, *jobs[0])
    orientation = as_orientation(settings.orientation)
    network = network_of(*parts[0], orientation, obstacles, stage(runner.progress, 0, 0.15))
    drafted = draft(network, settings.scale, orientation, stage(runner.progress, 0.15, 0.3))
    steps = runner.stage(0.3, 0.9).stream(_mesh_and_solve, drafted, settings)
    return lambda: _read_alongside(drafted, steps, settings, stage(runner.progress, 0.4, 0.8))


def _mesh_and_solve(drafted: Draft, settings: Settings, progress: Progress) -> Iterator[Any]:
    """The worker's share: it yields the mesh, the solution, and the layers that need no account."""
    yield (mesh := drafted.triangulate())
    result = Comparison(drafted.on(mesh), settings.scale, progress, None)
    yield result.solution
    yield {name: getattr(result, name) for name in _SOLVERS_LAYERS & {*settings.wanted}}


def _read_alongside(
    drafted: Draft, steps: Iterator[Any], settings: Settings, progress: Progress
) -> Summary:
    problem = drafted.on(next(steps))
    reading = Reading(problem, settings.scale, Listing(settings.moved_over))
    reading.account(progress)
    progress(1)
    _ = reading.findings, reading.measures  # Before waiting for the solution, not after.
    result = Comparison(problem, settings.scale, progress, None, reading, next(steps))
    summary = summarise(result, {*settings.wanted} - _SOLVERS_LAYERS)
    return replace(summary, layers=summary.layers | next(steps))
