"""Small jobs that fill the gaps in a large one: whoever has nothing better to do takes the next."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Callable

from ..errors import silent
from .scheduling import Runner
from .workers import Pending, WorkerPool


class Chores:
    """Idle workers draw them from the first, and the caller from the last.

    All are held at once, so they should be few. The function's last argument is a ``Progress``.
    """

    def __init__(
        self, runner: Runner, function: Callable[..., Any], jobs: Iterable[tuple[Any, ...]]
    ) -> None:
        self._runner, self._function, self._jobs = runner, function, list(jobs)
        self._offered: list[Pending] = []
        if isinstance(pool := runner.executor, WorkerPool) and runner.alongside:
            self._offered = [pool.offer(function, *job, silent) for job in self._jobs]

    def results(self) -> list[Any]:
        """Do those that no worker has drawn. The results are in the order of the jobs."""
        runner, results = self._runner.stage(0, 0), []
        for index, job in reversed(list(enumerate(self._jobs))):
            if self._offered and not self._offered[index].cancel():
                results.append(runner.finish(self._offered[index], self._function, job))
            else:
                results.append(self._function(*job, runner.progress))
        return results[::-1]
