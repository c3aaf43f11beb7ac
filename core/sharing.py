"""Sharing one comparison between the caller and its workers. The result never depends on how.

Far-apart parts go to a worker each. Of a single part, a worker takes the two steps in native code,
which a cancel must be able to kill. The caller does the rest meanwhile:

    caller:  node, refine │ orient      │ account of changes │ residual, patches
    worker:  start up     │ triangulate │ solve              │ chores
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any, Callable

from .changes.findings import Findings
from .changes.reading import Listing, Reading
from .comparison import network_of
from .errors import stage
from .flow.solver import solve
from .geometry.segments import Segments
from .meshing.mesh import triangulate
from .meshing.network import Network
from .meshing.orientation import as_orientation
from .meshing.problem import Problem, draft
from .parallel.chores import Chores
from .parallel.scheduling import Runner
from .preparing.islands import Pair, split_apart
from .results.comparison import Comparison
from .summary import Settings, Summary, account_for, compare_and_summarise, summarise

#: In edges. A larger part is left to its worker. Shared, its mesh would be held twice, and the
#: account and the solve would need their memory at the same time.
_MOST_SHARED = 500_000
#: Edges for each segment. So many crossings leave the worker time for chores before the mesh.
_SLOW_TO_NODE = 10


@dataclass(frozen=True)
class Underway:
    """Functions that finish a comparison, each working once. The findings may come well before."""

    findings: Callable[[], Findings]
    summary: Callable[[], Summary]

    @staticmethod
    def in_one_go(finish: Callable[[], Summary]) -> Underway:
        summary = cache(finish)
        return Underway(lambda: summary().findings, summary)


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
    meanwhile: Callable[[Chores], None],
) -> Underway:
    """Give the workers all their work. ``work`` is about how many edges the meshes must hold.

    ``meanwhile`` is called once, where it fills a wait, and may add chores.
    """
    chores, jobs = Chores(runner), [(*part, obstacles, settings, None) for part in parts]
    if len(parts) > 1:
        summaries = runner.map(compare_and_summarise, jobs, len(jobs))
        meanwhile(chores)
        chores.offer()
        return Underway.in_one_go(lambda: Summary.join(list(summaries)))
    if runner.executor is None or not runner.alongside or work > _MOST_SHARED:
        wait_for_whole = runner.start(compare_and_summarise, *jobs[0])
        meanwhile(chores)

        def summary() -> Summary:
            whole: Summary = wait_for_whole()
            chores.offer()  # Only now, as a tangle's regions can need as much memory again.
            return whole

        return Underway.in_one_go(summary)
    fill_wait = cache(lambda: meanwhile(chores))
    if work > _SLOW_TO_NODE * sum(map(len, parts[0])):
        fill_wait()
        chores.offer()
    noding = stage(runner.progress, 0, 0.15)
    network = network_of(*parts[0], settings.orientation, obstacles, noding)
    chores.withdraw()
    problem = _pose_alongside(network, settings, runner.stage(0.15, 0.4), fill_wait)
    underway = _solve_alongside(problem, settings, chores.filling(runner).stage(0.4, 1))
    chores.offer()
    return underway


def _pose_alongside(
    network: Network, settings: Settings, runner: Runner, meanwhile: Callable[[], None]
) -> Problem:
    orientation, progress = as_orientation(settings.orientation), runner.progress
    drafted = draft(network, settings.scale, stage(progress, 0, 0.3))
    lines = drafted.pieces.points, drafted.pieces.edges, network.obstacles
    wait_for_mesh = runner.stage(0.9, 1).start(triangulate, *lines)
    counts = drafted.counts(orientation, stage(progress, 0.3, 0.9))
    meanwhile()
    return drafted.on(wait_for_mesh(), counts, orientation)


def _solve_alongside(problem: Problem, settings: Settings, runner: Runner) -> Underway:
    scale, progress = settings.scale, runner.progress
    posed = problem.mesh.complex, problem.chain, 1 / scale
    wait_for_solution = runner.stage(0, 0.7).start(solve, *posed)
    reading = Reading(problem, scale, Listing(settings.moved_over))
    lines = cache(lambda: account_for(reading, settings.wanted, None, stage(progress, 0, 0.6)))

    @cache
    def summary() -> Summary:
        accounted = lines()  # Before waiting for the solution, not after.
        result = Comparison(problem, scale, progress, None, reading, wait_for_solution())
        return summarise(result, accounted, settings.wanted, None, stage(progress, 0.7, 1))

    return Underway(lambda: lines().findings, summary)
