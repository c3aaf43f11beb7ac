"""Sharing one comparison between the caller and its workers. The result never depends on how.

Islands go to a worker each. Of a single one, a worker takes the two steps in native code, which a
cancel must be able to kill. The caller does the rest meanwhile:

    caller:  node, refine │ orient      │ cross-sections │ partners   │ changes, writing
    worker:  start up     │ triangulate │ solve          │ spare jobs
    thread:                                              │ patches    │ residual
"""

from __future__ import annotations

from collections import UserDict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, Callable

import numpy as np

from ..errors import Progress, silent, stage
from ..flow.complex import Solution
from ..geometry.segments import Pair, Segments
from ..meshing.crowding import crossings_each
from ..meshing.problem import Problem
from ..parallel.scheduling import Hire, Runner
from ..parallel.spare_jobs import SpareJobs
from ..parallel.workers import WorkerPool
from ..preparing.islands import split_apart
from ..results.comparison import Comparison
from .steps import Settings, compare_and_summarise, read_account, start_solving
from .summary import Summary, summarise

#: Work is counted in edges. This is the fixed cost of one small solve.
REGION_WORK = 150
#: A larger comparison is left to its worker. Shared, its mesh would be held twice, and the account
#: and the solve would need their memory at the same time.
_MOST_SHARED = 500_000


def work_of(layers: Sequence[Segments], scale: float) -> float:
    """About how many edges a mesh at this scale must hold."""
    size, added = sum(map(len, layers)), sum(layer.length for layer in layers) / scale
    crossings = size * crossings_each(np.concatenate([layer.xy for layer in layers]))
    return size + min(added, 8 * size + 10_000) + 2 * crossings


def may_share(runner: Runner, work: float) -> bool:
    """Whether the caller should leave only the steps in native code to this runner."""
    return runner.alongside and isinstance(runner.executor, WorkerPool) and work <= _MOST_SHARED


def share_out(
    layers: Pair,
    obstacles: Any,
    settings: Settings,
    hire: Hire,
    meanwhile: Callable[[Progress], Any],
) -> tuple[Callable[[], Summary], SpareJobs, Any]:
    """Give the workers their share. Gives a function that finishes, and a queue for idle cores.

    Also gives the result of ``meanwhile``, which the caller works out in its first wait.
    """
    # The islands' meshes would overlap.
    islands = [layers] if "mesh" in settings.wanted else split_apart(*layers, settings.scale)
    work, whole = work_of(layers, settings.scale), len(islands) == 1
    shared = whole and work <= _MOST_SHARED
    runner = hire(work, len(islands) + shared, whole).stage(0.1, 0.85)
    spare = SpareJobs(runner)
    early = spare.add(meanwhile)
    if whole and may_share(runner, work):
        posed = start_solving(layers, obstacles, settings, spare.filling(runner))
        return partial(_finish, *posed, settings, runner.progress), spare, early()
    jobs = [(island, obstacles, settings, None) for island in islands]
    summaries = runner.map(compare_and_summarise, jobs, len(jobs))
    return lambda: Summary.join(list(summaries)), spare, early()


class _Awaited(UserDict[str, Any]):
    """Holds futures, and gives their results."""

    def __getitem__(self, name: str) -> Any:
        return self.data[name].result()


def _finish(
    problem: Problem, solution: Callable[[], Solution], settings: Settings, progress: Progress
) -> Summary:
    thread, layers, results = ThreadPoolExecutor(1), _Awaited(), []

    def trace(result: Comparison, names: Iterable[str]) -> None:
        for name in sorted(set(names).intersection(settings.wanted) - {"scores", *layers}):
            layers[name] = thread.submit(getattr, result, name)

    def solved() -> Solution:
        results.append(Comparison(problem, settings.scale, silent, None, None, solution()))
        trace(results[0], ["patches"])  # They need not wait for the account.
        return solution()

    reader = read_account(problem, solved, settings, stage(progress, 0.35, 0.9))
    (result := results.pop()).reading = reader
    _ = reader.unmatched  # It is all that both threads need.
    trace(result, settings.wanted)
    thread.shutdown(wait=False)
    summary = summarise(result, {"scores"}.intersection(settings.wanted), None, progress)
    return replace(summary, layers=layers)
