"""Running tiles on a Dask cluster."""

from __future__ import annotations

import time
from typing import Any

from qgis.core import QgsProcessingException

from ...core.parallel.scheduling import Runner
from ..about import tr
from .job import Job

_CONNECT_SECONDS = 5
#: Dask gives a dead worker's tiles to the others, but would wait for ever if none is left.
PATIENCE_SECONDS = 60


def dask_runner(job: Job, address: str) -> Runner:
    from distributed import Client

    def failure(cause: Any) -> QgsProcessingException:
        message = tr("The Dask scheduler at {address} (SCHEDULER) cannot be used: {cause}")
        return QgsProcessingException(message.format(address=address, cause=cause))

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask has no one type for a bad address.
        raise failure(error) from None
    job.cleanup.callback(client.close, timeout=1)

    def explain(kind: Any, error: BaseException | None, traceback: Any) -> None:
        if kind and kind.__module__.startswith(("distributed", "concurrent", "asyncio")):
            raise failure(error)
        if isinstance(error, (OSError, ImportError, RuntimeError)):
            raise failure(f"{error}. " + tr("Its workers need this version of flatnorm.core."))

    job.cleanup.push(explain)
    checked = staffed = time.monotonic()

    def watch(done: float) -> None:
        nonlocal checked, staffed
        job.progress(done)
        now = time.monotonic()
        if now > checked + 1:
            if client.status != "running":
                raise failure(tr("the connection was lost."))
            checked, staffed = now, now if client.nthreads() else staffed
            if now > staffed + PATIENCE_SECONDS:
                raise failure(tr("it has no workers."))

    return Runner(watch, client.get_executor(pure=False), max(sum(client.nthreads().values()), 1))
