"""Getting a run's outputs to where the user asked for them."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from qgis.core import QgsProcessingException

from ..about import tr
from ..running.job import Job
from .destinations import check_destinations


def delivering(work: Callable[[Job], None]) -> Callable[[Job], None]:
    """The work, run only if its destinations are sound."""

    def run(job: Job) -> None:
        check_destinations(job.algorithm, job.parameters, job.context)
        work(job)

    return run


def deliver_report(job: Job, html: str) -> None:
    path = job.get("FileOutput", "REPORT")
    try:
        Path(path).write_text(html, encoding="utf-8", errors="replace")
    except OSError as error:
        message = tr("Cannot write the report to {path}: {cause}")
        raise QgsProcessingException(message.format(path=path, cause=error.strerror)) from None
    job.results["REPORT"] = path
