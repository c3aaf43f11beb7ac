"""Small jobs that fill the gaps in a large one: whoever has nothing better to do takes the next."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Callable

from ..errors import silent
from .scheduling import Runner
from .workers import WorkerPool


class Chores:
    """Idle workers draw them from the first, and the caller from the last.

    All are held at once, so they should be few. The function's last argument is a ``Progress``.
    """

    def __init__(
        self, runner: Runner, function: Callable[..., Any], jobs: Iterable[tuple[Any, ...]]
    ) -> None:
        self._runner, self._function, self._jobs = runner, function, list(jobs)
        self._left, self._offered = len(self._jobs), []
        self._results: list[Any] = []
        if isinstance(pool := runner.executor, WorkerPool) and runner.alongside:
            self._offered = [pool.offer(function, *job, silent) for job in self._jobs]

    def do_one(self) -> bool:
        """Do one that no worker has drawn, if there is one."""
        if not self._left or (self._offered and not self._offered[self._left - 1].cancel()):
            return False
        self._left -= 1
        self._results.append(self._function(*self._jobs[self._left], self._watch))
        return True

    def results(self) -> list[Any]:
        """Finish them all. The results are in the order of the jobs."""
        while self.do_one():
            pass
        drawn = zip(self._offered[: self._left], self._jobs)
        theirs = [self._runner.finish(future, self._function, job) for future, job in drawn]
        return theirs + self._results[::-1]

    def _watch(self, done: float) -> None:
        self._runner.progress(0)
