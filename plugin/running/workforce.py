"""Choosing where a run's work is done: inside QGIS, or in worker processes."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Callable

from ...core.errors import Progress
from ...core.flow import solve
from ...core.meshing import triangulate
from ...core.parallel import Runner, WorkerPool, cores, keep_memory
from ..about import tr
from ..packages.interpreter import find_python, python_environment

#: Work is counted in segments. Below this, a job ends about as soon as a worker could start.
SMALL_JOB = 15_000
#: More workers than cores gain nothing, and each takes memory, so a mistyped count is capped.
_MOST_PER_CORE = 2
#: What a worker loads as it starts, native code and all. A job imports the rest as it needs it.
_NEEDED = (triangulate.__module__, solve.__module__)


class Workforce:
    """One run's workers. They start as large jobs call for them, and end with ``cleanup``."""

    def __init__(self, cleanup: ExitStack, progress: Progress, say: Callable[[str], None]) -> None:
        self._cleanup, self._progress, self._say = cleanup, progress, say
        self._pool: WorkerPool | None = None
        self._width = 0
        self._alone = False

    def runner(self, work: float, tasks: int, asked: int, busy: bool) -> Runner:
        """``asked`` is the number of workers that the user allows, or 0 for one a core."""
        allowed = min(asked or cores(), _MOST_PER_CORE * cores())
        width = max(min(allowed - busy, tasks), 1)
        if width > self._width and not self._alone and work > SMALL_JOB:
            self._start(width)
        pool = None if self._alone else self._pool
        return Runner(
            self._progress, pool, self._width, self._work_alone, allowed > 1, dismiss=self._dismiss
        )

    def _dismiss(self) -> None:
        pool, self._pool, self._width = self._pool, None, 0
        if pool:
            pool.shutdown(wait=False)

    def _start(self, width: int) -> None:
        """Does not wait for the workers, so that they start up while the layers are read."""
        keep_memory()
        python = find_python()
        if python is None:
            self._work_alone(tr("QGIS's Python interpreter was not found"))
            return
        try:
            if self._pool is None:
                pool = WorkerPool(python, width, python_environment(), _NEEDED)
                self._pool = self._cleanup.enter_context(pool)
            else:
                self._pool.grow(width)
        except OSError as error:
            self._work_alone(str(error))
        else:
            self._width = width

    def _work_alone(self, cause: str) -> None:
        if not self._alone:
            self._say(
                tr("A worker process cannot do this job, so it runs inside QGIS: {cause}").format(
                    cause=cause
                )
            )
        self._alone = True
