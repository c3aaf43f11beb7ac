"""Running jobs in this process or on an executor, with the same results either way."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from itertools import islice
from typing import Any, Callable

from ..errors import Progress, silent, stage
from .workers import WorkerPool, report

_POLL_SECONDS = 0.1


class Runner:
    """Runs functions whose last argument is a ``Progress``.

    With no executor they run here. Either way ``progress`` is called often, and may raise.
    """

    def __init__(
        self, progress: Progress = silent, executor: Executor | None = None, width: int = 1
    ) -> None:
        self.progress, self._executor, self._width = progress, executor, width

    def stage(self, start: float, end: float) -> Runner:
        return Runner(stage(self.progress, start, end), self._executor, self._width)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.start(function, *arguments)()

    def start(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Start one long job, and return a function that waits for its result."""
        executor = self._executor
        if executor is None:
            return lambda: function(*arguments, self.progress)
        if isinstance(executor, WorkerPool):
            future = executor.submit(function, *arguments, report)
            return lambda: self._wait(future, lambda: executor.progress_of(future))
        future = executor.submit(function, *arguments, silent)
        return lambda: self._wait(future, lambda: 0)

    def map(
        self, function: Callable[..., Any], jobs: Iterable[tuple[Any, ...]], count: int
    ) -> Iterator[Any]:
        """Results in the order of the jobs, which are drawn only a few ahead to bound memory."""
        jobs = iter(jobs)
        pending: deque[Future[Any]] = deque()
        for index in range(count):
            if self._executor is None:
                yield function(
                    *next(jobs), stage(self.progress, index / count, (index + 1) / count)
                )
                continue
            for job in islice(jobs, 2 * self._width - len(pending)):
                self.progress(index / count)
                pending.append(self._executor.submit(function, *job, silent))
            yield self._wait(pending.popleft(), lambda done=index / count: done)

    def _wait(self, future: Future[Any], done: Callable[..., float]) -> Any:
        self.progress(done())
        while not wait([future], _POLL_SECONDS).done:
            self.progress(done())
        return future.result()
