"""Small jobs that fill the gaps in a large one: whoever has nothing better to do takes the next."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable

from ..errors import silent
from .scheduling import Runner
from .workers import Pending, WorkerPool

#: From this share of a job, a spare one might outlast it, and hold up what waits for its result.
_WELL_ALONG = 0.5


@dataclass
class _SpareJob:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    offered: Pending | None = None
    done: bool = False
    result: Any = None

    def claim(self) -> bool:
        """Take it back from the workers, unless one has drawn it."""
        return not self.done and (self.offered is None or self.offered.cancel())


class SpareJobs:
    """Idle workers draw them from the first, and the caller from the last. All are held at once."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner.stage(0, 0)
        self._spare: list[_SpareJob] = []

    def add(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        """Gives a function for the result. The job's last argument is a ``Progress``."""
        self._spare.append(_SpareJob(function, arguments))
        return partial(self._result, self._spare[-1])

    def offer(self) -> None:
        """Let the workers draw them. One that is drawn holds up the jobs that come after it."""
        if isinstance(pool := self._runner.executor, WorkerPool) and self._runner.alongside:
            for job in self._spare:
                if not job.done and job.offered is None:
                    job.offered = pool.offer(job.function, *job.arguments, silent)

    def filling(self, runner: Runner) -> Runner:
        """The runner, with its long waits spent on spare jobs."""
        return replace(runner, idle=self._do_early) if runner.alongside else runner

    def _do_early(self, done: float) -> bool:
        return done < _WELL_ALONG and self._do_last()

    def _do_last(self) -> bool:
        job = next((job for job in reversed(self._spare) if job.claim()), None)
        if job:
            job.result, job.done = job.function(*job.arguments, self._runner.progress), True
        return job is not None

    def _result(self, job: _SpareJob) -> Any:
        while not job.done:
            if not self._do_last() and job.offered:
                job.result = self._runner.finish(job.offered, job.function, job.arguments)
                job.done = True
        return job.result
