"""Running jobs in this process or on an executor, with the same results either way."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from itertools import islice
from typing import Any, Callable

from ..errors import Progress, silent, stage
from .serving import report
from .workers import UnfitError, WorkerPool

_POLL_SECONDS = 0.1


class Runner:
    """Runs functions whose last argument is a ``Progress``.

    With no executor they run here. So does a job that no worker is fit for, after ``unfit`` has
    been told why. Either way ``progress`` is called often, and may raise.
    """

    def __init__(
        self,
        progress: Progress = silent,
        executor: Executor | None = None,
        width: int = 1,
        unfit: Callable[[str], None] = lambda cause: None,
    ) -> None:
        self.progress, self._executor, self._width, self._unfit = progress, executor, width, unfit

    def stage(self, start: float, end: float) -> Runner:
        return Runner(stage(self.progress, start, end), self._executor, self._width, self._unfit)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.start(function, *arguments)()

    def start(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Start one long job, and return a function that waits for its result."""
        executor = self._executor
        if executor is None:
            return lambda: function(*arguments, self.progress)
        listener = report if isinstance(executor, WorkerPool) else silent
        future = executor.submit(function, *arguments, listener)
        return lambda: self._finish(future, function, arguments, self.progress)

    def map(
        self, function: Callable[..., Any], jobs: Iterable[tuple[Any, ...]], count: int
    ) -> Iterator[Any]:
        """Results in the order of the jobs, which are drawn only a few ahead to bound memory."""
        jobs = iter(jobs)
        pending: deque[tuple[Future[Any], Callable[..., Any], tuple[Any, ...]]] = deque()
        for index in range(count):
            progress = stage(self.progress, index / count, (index + 1) / count)
            if self._executor is None:
                yield function(*next(jobs), progress)
                continue
            for job in islice(jobs, 2 * self._width - len(pending)):
                progress(0)
                pending.append((self._executor.submit(function, *job, silent), function, job))
            yield self._finish(*pending.popleft(), progress)

    def _finish(
        self,
        future: Future[Any],
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        progress: Progress,
    ) -> Any:
        pool = self._executor
        while True:
            progress(pool.progress_of(future) if isinstance(pool, WorkerPool) else 0)
            if wait([future], _POLL_SECONDS).done:
                break
        if isinstance(error := future.exception(), UnfitError):
            self._unfit(str(error))
            return function(*arguments, progress)
        return future.result()
