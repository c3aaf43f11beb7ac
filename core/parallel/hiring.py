"""Workers for a call from Python: none, processes of this interpreter, or a Dask cluster."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from numbers import Integral

from ..errors import FlatNormError, Progress, optional_package
from .scheduling import Hire, Runner
from .workers import WorkerPool


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def hiring(workers: int, scheduler: str | None, progress: Progress) -> Iterator[Hire]:
    """Processes start only for work that is in several tasks. 0 ``workers`` is one a core."""
    if not isinstance(workers, Integral) or workers < 0:
        raise FlatNormError(f"The number of workers must be a whole number from 0, not {workers}.")
    with ExitStack() as cleanup:

        @cache
        def pool() -> Runner:
            count = min(workers or cores(), 2 * cores())
            return Runner(progress, cleanup.enter_context(WorkerPool(sys.executable, count)), count)

        if not scheduler:
            yield lambda work=0, tasks=1, busy=False: (
                pool() if tasks > 1 and workers != 1 else Runner(progress)
            )
            return
        try:
            client = optional_package("distributed").Client(scheduler, set_as_default=False)
        except (OSError, ValueError) as error:
            raise FlatNormError(
                f"The Dask scheduler at {scheduler} cannot be used: {error}"
            ) from None
        cleanup.callback(client.close)
        width = max(sum(client.nthreads().values()), 1)
        cluster = Runner(progress, client.get_executor(pure=False), width)
        yield lambda work=0, tasks=1, busy=False: cluster
