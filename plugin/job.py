"""One run of an algorithm: its parameters, its log, its workers and its results."""

from __future__ import annotations

import os
import re
import time
from contextlib import ExitStack
from typing import Any, Callable

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ..core.errors import FlatNormError, Progress, TooLargeError, stage
from ..core.scheduling import Runner
from ..core.workers import WorkerPool
from .about import tr
from .destinations import check_destinations, is_given
from .interpreter import find_python

#: Work is counted in segments. Below this, a job ends about as soon as a worker could start.
SMALL_JOB = 15_000
#: The fixed cost of one small solve, in the same unit.
REGION_WORK = 150


class Cancelled(Exception):
    """The user pressed Cancel."""


class Job:
    def __init__(self, algorithm: Any, parameters: Any, context: Any, feedback: Any) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback = feedback or QgsProcessingFeedback()
        self.results: dict[str, Any] = {}
        self.warnings: list[str] = []
        self.subject = ""  #: the input layers' names, for errors and for naming the outputs
        self.token = time.time_ns()  #: tells this run's layers from those of others
        self.cleanup = ExitStack()
        self._pool: WorkerPool | None = None
        self._width = 0
        self._percent = 0

    def execute(self, run: Callable[[Job], None]) -> dict[str, Any]:
        try:
            with self.cleanup:
                check_destinations(self.algorithm, self.parameters, self.context)
                run(self)
                self.feedback.setProgress(100)
                return self.results
        except Cancelled:
            return {}
        except (TooLargeError, MemoryError) as error:
            message = self._about(str(error) or tr("There is not enough memory."))
            message += " " + (
                tr("Use smaller tiles.")
                if self.takes("TILE_SIZE")
                else tr(
                    "Use a smaller area, or Compare line networks in tiles (flatnorm:comparetiled)."
                )
            )
        except FlatNormError as error:
            message = self._about(str(error))
        except QgsProcessingException as error:
            message = str(error)
        # Raised outside the handlers, so that no chained traceback keeps the arrays alive.
        raise QgsProcessingException(message)

    def _about(self, message: str) -> str:
        return f"{self.subject}: {message}" if self.subject else message

    def takes(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def wants(self, name: str) -> bool:
        """Whether an optional input or output was given."""
        return self.takes(name) and is_given(self.parameters.get(name), self.context)

    def get(self, kind: str, name: str) -> Any:
        """A parameter's value through ``parameterAs<kind>``."""
        return getattr(self.algorithm, "parameterAs" + kind)(self.parameters, name, self.context)

    def length(self, name: str) -> float:
        value = self.get("Double", name)
        if not 0 < value < float("inf"):
            raise QgsProcessingException(
                tr("{parameter} must be a positive number, not {value:g}.").format(
                    parameter=self._label(name), value=value
                )
            )
        return float(value)

    def lengths(self, name: str) -> list[float]:
        """A list of positive lengths, typed as text. Repeats are dropped."""
        text, values = self.get("String", name), []
        for word in re.split(r"\s*[,;]\s*|\s+", text.strip().rstrip(",;")):
            # A leading zero as in 1,000 gives away a thousands separator.
            plain = re.fullmatch(r"(?!0\d)(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word)
            if not plain or not 0 < float(word) < float("inf"):
                raise QgsProcessingException(
                    tr(
                        "{parameter} must be a list of positive numbers, such as 10, 25.5, 1000. "
                        "“{word}” in “{text}” is not one."
                    ).format(parameter=self._label(name), word=word, text=text)
                )
            values.append(float(word))
        self.say(f"{self._label(name)}: " + "; ".join(f"{value:g}" for value in values))
        return list(dict.fromkeys(values))

    def _label(self, name: str) -> str:
        return f"{self.algorithm.parameterDefinition(name).description()} [{name}]"

    def say(self, *lines: str) -> None:
        for line in lines:
            self.feedback.pushInfo(line)

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        self.feedback.pushWarning(message)

    def progress(self, done: float = 0) -> None:
        """Move the bar, never backwards, and stop if the user has cancelled."""
        if self.feedback.isCanceled():
            raise Cancelled
        if int(100 * done) > self._percent:
            self._percent = int(100 * done)
            self.feedback.setProgress(self._percent)

    def stage(self, start: float, end: float) -> Progress:
        return stage(self.progress, start, end)

    def runner(self, work: float, tasks: int = 1) -> Runner:
        """Where to run this much work, in this many independent tasks."""
        python = find_python()
        if self._pool is None and work > SMALL_JOB and python:
            asked = self.get("Int", "WORKERS") if self.takes("WORKERS") else 0
            self._width = max(min(asked or _cores(), tasks), 1)
            try:
                self._pool = self.cleanup.enter_context(WorkerPool(python, self._width))
            except OSError as error:
                self.say(
                    tr("No worker could start, so QGIS does the work: {error}").format(error=error)
                )
        return Runner(self.progress, self._pool, self._width)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
