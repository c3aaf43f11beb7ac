"""Running jobs in this process or on an executor, with the same results either way."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, wait
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, Callable, Protocol

from ..errors import Progress, silent, stage
from .serving import report
from .workers import Pending, UnfitError, WorkerError, WorkerPool

_POLL_SECONDS = 0.1
#: Takes the share that is done of what is waited for, does a little other work, and gives whether
#: there was any.
Idle = Callable[[float], bool]


def _nothing(done: float) -> bool:
    return False


@dataclass(frozen=True)
class Runner:
    """Runs functions whose last argument is a ``Progress``.

    With no executor they run here. So does a job that no worker is fit for, after ``unfit`` has
    been told why. Either way ``progress`` is called often, and may raise.
    """

    progress: Progress = silent
    executor: Executor | None = None
    width: int = 1
    unfit: Callable[[str], None] = lambda cause: None
    #: Whether the caller may work while jobs run. If not, they start when it asks for a result.
    alongside: bool = True
    idle: Idle = _nothing
    #: Ends the workers, to have their memory back. This runner must not be used after that.
    dismiss: Callable[[], None] = lambda: None

    def stage(self, start: float, end: float) -> Runner:
        return replace(self, progress=stage(self.progress, start, end))

    @property
    def _listener(self) -> Progress:
        return report if isinstance(self.executor, WorkerPool) else silent

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.start(function, *arguments)()

    def start(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Start one long job, and return a function that waits for its result."""
        executor = self.executor
        if executor is None:
            return lambda: function(*arguments, self.progress)
        submit = partial(executor.submit, function, *arguments, self._listener)
        future = submit() if self.alongside else None
        return lambda: self.finish(future or submit(), function, arguments)

    def map(
        self, function: Callable[..., Any], jobs: Iterable[tuple[Any, ...]], count: int
    ) -> Iterator[Any]:
        """Results in the order of the jobs, which are drawn only a few ahead to bound memory.

        A job whose worker dies is done again, once: if that kills another, the job is the cause.
        """
        jobs, executor = iter(jobs), self.executor
        pending: deque[tuple[Future[Any], tuple[Any, ...]]] = deque()

        def top_up(progress: Progress) -> None:
            if executor is None:
                return
            for job in islice(jobs, 2 * self.width - len(pending)):
                progress(0)
                pending.append((executor.submit(function, *job, self._listener), job))

        def idle(done: float) -> bool:
            """Only while a worker has no job: other work would take a core from the jobs."""
            unfinished = 1 + sum(not future.done() for future, _ in pending)
            return unfinished < self.width and self.idle(done)

        def results() -> Iterator[Any]:
            for index in range(count):
                step = replace(self, idle=idle).stage(index / count, (index + 1) / count)
                top_up(step.progress)
                if executor is None:
                    yield function(*next(jobs), step.progress)
                    continue
                future, job = pending.popleft()
                try:
                    result = step.finish(future, function, job)
                except WorkerError:
                    result = step.finish(
                        executor.submit(function, *job, self._listener), function, job
                    )
                yield result

        if self.alongside:
            top_up(self.progress)
        return results()

    def finish(self, future: Future[Any], function: Callable[..., Any], arguments: Any) -> Any:
        """Wait for a job's result. If no worker was fit for it, run it here."""
        while True:
            self.progress(done := future.share_done if isinstance(future, Pending) else 0)
            worked = not future.done() and self.idle(done)
            if wait([future], 0 if worked else _POLL_SECONDS).done:
                break
        if isinstance(error := future.exception(), UnfitError):
            self.unfit(str(error))
            return function(*arguments, self.progress)
        return future.result()


def interruptibly(
    work: Callable[[Progress], Any], progress: Progress, idle: Idle = _nothing
) -> Any:
    """For work on arrays that are too large to send to a worker, and to sort within a cancel.

    It runs in a thread. A cancel returns at once, and the thread ends at its next progress.
    """
    future: Future[Any] = Future()
    share_done, left = 0.0, threading.Event()

    def listen(done: float) -> None:
        nonlocal share_done
        share_done = done
        if left.is_set():
            raise CancelledError

    def run() -> None:
        try:
            future.set_result(work(listen))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        while not wait([future], 0 if idle(share_done) else _POLL_SECONDS).done:
            progress(share_done)
    finally:
        left.set()
    return future.result()


class Hire(Protocol):
    def __call__(self, work: float = 0, tasks: int = 1, busy: bool = False) -> Runner:
        """A runner for so much work in so many tasks. If ``busy``, the caller keeps a core.

        For no work, no worker is started.
        """


def staged(hire: Hire, start: float, end: float) -> Hire:
    """The same, for a stage of its progress."""
    return lambda work=0, tasks=1, busy=False: hire(work, tasks, busy).stage(start, end)
