"""One run of an algorithm: its parameters, its log, its workers and its results."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Callable

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ...core.errors import FlatNormError, Progress, TooLargeError, stage
from ...core.parallel import Runner
from ..about import tr
from .values import is_given
from .workforce import Workforce


class Cancelled(Exception):
    """The user pressed Cancel."""


class Job:
    def __init__(self, algorithm: Any, parameters: Any, context: Any, feedback: Any) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback = feedback or QgsProcessingFeedback()
        self.results: dict[str, Any] = {}
        self.verdict: list[str] = []  #: the result in plain sentences, the headline first
        self.warnings: list[str] = []
        #: Called with the context and the feedback on the main thread, after a successful run.
        self.afterwards: list[Callable[[Any, Any], None]] = []
        self.subject = ""  #: the input layers' names, for errors and for naming the outputs
        self.token = time.time_ns()  #: tells this run's layers from those of others
        self.cleanup = ExitStack()
        #: What a failure has left behind, to be said after its cause.
        self.aftermath: list[str] = []
        self.staging: Any = None  #: the outputs in progress; ``outputs.delivery`` sets it
        self.cluster: Runner | None = None  #: once ``cluster.hire_for`` has connected to it
        self.too_large = False  #: whether it has failed for that, and tiles would help
        #: Steps that need not be taken, and spare the run time if they are taken while it waits.
        self.meanwhile: Iterator[bool] = iter(())
        self._workforce = Workforce(self.cleanup, self.progress, self.say)
        self._percent = 0

    def execute(self, run: Callable[[Job], None]) -> dict[str, Any]:
        try:
            with self.cleanup:
                run(self)
                self.feedback.setProgress(100)
                return self.results
        except Cancelled:
            # An error, so that a script or a model does not go on with an earlier run's files.
            message = tr("The run was cancelled.")
        except (TooLargeError, MemoryError) as error:
            message = self._about(str(error) or tr("There is not enough memory."))
            if getattr(error, "tiles_help", True):
                message += " " + self._advice_on_size()
                self.too_large = True
        except FlatNormError as error:
            message = self._about(str(error))
        except QgsProcessingException as error:
            message = str(error)
        finally:
            self.meanwhile = iter(())  # What is left of it holds the job, and its arrays.
        # Raised outside the handlers, so that no chained traceback keeps the arrays alive.
        raise QgsProcessingException(" ".join([message, *self.aftermath]))

    def _advice_on_size(self) -> str:
        if self.takes("TILE_SIZE"):
            return tr("Use smaller tiles (TILE_SIZE).")
        return tr("Use a smaller area, or Compare line networks in tiles (flatnorm:comparetiled).")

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
                    parameter=self.label(name), value=value
                )
            )
        return float(value)

    def distance(self, name: str) -> float:
        """A length that may be 0. Left empty, it is the parameter's default."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            return 0
        given = self.parameters.get(name) not in (None, "")
        value = float(self.get("Double", name) if given else definition.defaultValue())
        if not 0 <= value < float("inf"):
            message = tr("{parameter} must be 0 or a positive number, not {value:g}.")
            raise QgsProcessingException(message.format(parameter=self.label(name), value=value))
        return value

    def label(self, name: str) -> str:
        return f"{self.algorithm.parameterDefinition(name).description()} [{name}]"

    def say(self, *lines: str) -> None:
        for line in lines:
            self.feedback.pushInfo(line)

    def say_verdict(self) -> None:
        """The headline goes last, where the log comes to rest."""
        self.say(*self.verdict[1:], *self.verdict[:1])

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

    def runner(self, work: float = 0, tasks: int = 1, busy: bool = False) -> Runner:
        """Where to run this much work, in this many tasks. If ``busy``, QGIS keeps a core."""
        asked = self.get("Int", "WORKERS") if self.takes("WORKERS") else 0
        runner = self._workforce.runner(work, tasks, asked, busy)
        return replace(runner, idle=self.idle) if runner.alongside else runner

    def idle(self, done: float) -> bool:
        return next(self.meanwhile, False)
