"""Choosing where a run's work is done: inside QGIS, or in worker processes."""

from __future__ import annotations

import os
from contextlib import ExitStack
from typing import Callable

from ...core.errors import Progress
from ...core.parallel.scheduling import Runner
from ...core.parallel.workers import WorkerPool
from ..about import tr
from ..packages.interpreter import find_python

#: Work is counted in segments. Below this, a job ends about as soon as a worker could start.
SMALL_JOB = 15_000
#: The fixed cost of one small solve, in the same unit.
REGION_WORK = 150


class Workforce:
    """One run's workers. They start with the first large job, and end with ``cleanup``."""

    def __init__(self, cleanup: ExitStack, progress: Progress, say: Callable[[str], None]) -> None:
        self._cleanup, self._progress, self._say = cleanup, progress, say
        self._pool: WorkerPool | None = None
        self._width = 0

    def runner(self, work: float, tasks: int, asked: int) -> Runner:
        """``asked`` is the number of workers that the user allows, or 0 for one a core."""
        python = find_python()
        if self._pool is None and work > SMALL_JOB and python:
            self._width = max(min(asked or _cores(), tasks), 1)
            try:
                self._pool = self._cleanup.enter_context(WorkerPool(python, self._width))
            except OSError as error:
                self._say(
                    tr("No worker could start, so QGIS does the work: {error}").format(error=error)
                )
        return Runner(self._progress, self._pool, self._width)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
