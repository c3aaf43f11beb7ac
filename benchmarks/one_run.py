"""One algorithm from files to files. As a program: takes a run as JSON, prints its seconds."""

from __future__ import annotations

import importlib
import json
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any, Callable

from qgis.core import QgsApplication

from ..scripts import headless
from .measure import hidden, in_fresh_process, medians, timed


@dataclass(frozen=True)
class Run:
    """Calling it writes every output that is made by default, unless its parameter is None."""

    algorithm: str
    parameters: dict[str, Any]
    absent: tuple[str, ...] = ()  #: packages

    def given(self, **parameters: Any) -> Run:
        return replace(self, parameters=self.parameters | parameters)

    def without(self, *packages: str) -> Run:
        return replace(self, absent=packages)

    def __call__(self) -> dict[str, Any]:
        name = f"flatnorm:{self.algorithm}"
        algorithm = QgsApplication.processingRegistry().algorithmById(name)
        with tempfile.TemporaryDirectory() as folder, hidden(self.absent):
            outputs = {
                output.name(): f"{folder}/{output.name()}.{output.defaultFileExtension()}"
                for output in algorithm.destinationParameterDefinitions()
                if output.createByDefault()
            }
            return headless.run(name, **outputs | self.parameters)

    def alone(self, turn: int = 0) -> tuple[float, float]:
        """The seconds and the peak gigabytes in a QGIS of its own. Each ``turn`` runs once."""
        return _alone(json.dumps(asdict(self)), turn)

    def usual_seconds(self, repeats: int) -> float:
        """The median of its times in this QGIS. It runs only if no table has timed it."""
        key = repr(self)
        return _medians[key] if key in _medians else side_by_side([self], repeats)[0]


_medians: dict[str, float] = {}


def side_by_side(works: Sequence[Callable[[], Any]], repeats: int) -> list[float]:
    """The median seconds of runs that take turns, which later tables may use too."""
    seconds = medians(works, repeats)
    _medians.update(zip(map(repr, works), seconds))
    return seconds


@cache
def _alone(run: str, turn: int) -> tuple[float, float]:
    printed, peak = in_fresh_process(__name__, run)
    return float(printed), peak


if __name__ == "__main__":
    headless.start()
    importlib.import_module("..core", __package__)  # The runs that this is set against have it.
    print(timed(Run(**json.loads(sys.argv[1])))[0])
