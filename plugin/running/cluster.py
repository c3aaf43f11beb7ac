"""Running tiles on a Dask cluster."""

from __future__ import annotations

import time
from typing import Any

from qgis.core import QgsProcessingException

from ...core.parallel import MESHER, Hire, Runner, staged, take_inventory
from ..about import tr
from .job import Job

_CONNECT_SECONDS = 5
#: Dask gives a dead worker's tiles to the others, but would wait for ever if none is left.
PATIENCE_SECONDS = 60


def hire_for(job: Job, start: float = 0, end: float = 1) -> Hire:
    """The cluster that the job names, or else its own workers, for a stage of its progress bar.

    A cluster is tried at once, before any layer is read.
    """
    if job.cluster is None and (address := job.get("String", "SCHEDULER").strip()):
        job.cluster = _dask_runner(job, address)
    return staged(lambda *size, **named: job.cluster or job.runner(*size, **named), start, end)


def _dask_runner(job: Job, address: str) -> Runner:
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
    roster = _Roster(job, client)
    width = roster.threads()

    def watch(done: float) -> None:
        nonlocal checked, staffed
        job.progress(done)
        now = time.monotonic()
        if now > checked + 1:
            if client.status != "running":
                raise failure(tr("the connection was lost."))
            checked, staffed = now, now if roster.threads() else staffed
            if now > staffed + PATIENCE_SECONDS:
                raise failure(tr("it has no workers."))

    return Runner(watch, client.get_executor(pure=False), max(width, 1), idle=job.idle)


class _Roster:
    """The cluster's workers. Each is asked once what it can import, when it is first seen."""

    def __init__(self, job: Job, client: Any) -> None:
        self._job, self._client = job, client
        self._ours = take_inventory()
        self._seen: set[str] = set()
        self._told: set[str] = set()

    def threads(self) -> int:
        threads = self._client.nthreads()
        if new := sorted(set(threads) - self._seen):
            self._seen.update(new)
            self._inspect(new)
        return sum(threads.values())

    def _inspect(self, workers: list[str]) -> None:
        for answer in self._client.run(take_inventory, workers=workers, on_error="return").values():
            if isinstance(answer, ImportError):
                raise answer
            if isinstance(answer, BaseException):
                continue  # It has just died, and Dask gives its tiles to the others.
            # The solvers all give the same result, and the meshers do not.
            for difference in set(self._ours.differences(answer, (MESHER,))) - self._told:
                self._told.add(difference)
                message = tr(
                    "A Dask worker's packages are not QGIS's, so the results can differ "
                    "slightly from those of a run on this computer: {difference}"
                )
                self._job.warn(message.format(difference=difference))
