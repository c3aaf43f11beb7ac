"""Every distance of every algorithm, far too small and far too large, under caps."""

from __future__ import annotations

import json
import os
import resource
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException

from ..scripts import headless
from .data import FOLDER
from .measure import timed
from .one_run import Run
from .plan import Plan, Rows

_FACTORS = 0.01, 100
#: Seconds for a run, and bytes of address space for each of its processes.
_LONGEST, _LARGEST = 60, 4 * 2**30
#: Where a distance is off or chosen by default, what a user would type.
_USUAL = {"MERGE_WITHIN": "5", "SCALES": "25", "TILE_SIZE": "5000"}


def extremes(plan: Plan) -> Rows:
    """Washington with each distance at a hundredth and a hundred times its default, in seconds"""
    yield "Algorithm", "Parameter", "Default", "A hundredth", "A hundred times"
    reference, candidate = (
        str(FOLDER / "washington" / f"{n}.gpkg") for n in ("reference", "candidate")
    )
    layers = dict.fromkeys(("REFERENCE", "INPUT", "TARGET", "BASE"), reference)
    layers |= dict.fromkeys(("CANDIDATE", "SOURCE", "OTHER"), candidate)
    for algorithm in QgsApplication.processingRegistry().providerById("flatnorm").algorithms():
        inputs = {name: x for name, x in layers.items() if algorithm.parameterDefinition(name)}
        for name, default in _distances(algorithm):
            values = (", ".join(f"{float(x) * k:g}" for x in default.split(",")) for k in _FACTORS)
            outcomes = (_capped(algorithm.name(), inputs | {name: value}) for value in values)
            yield algorithm.name(), f"`{name}`", default, *outcomes


def _distances(algorithm: Any) -> Iterator[tuple[str, str]]:
    for parameter in algorithm.parameterDefinitions():
        if "(metres)" in parameter.description():
            yield parameter.name(), str(parameter.defaultValue() or _USUAL[parameter.name()])


def _capped(algorithm: str, parameters: dict[str, Any]) -> str:
    command = [sys.executable, "-m", __name__, algorithm, json.dumps(parameters)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_LONGEST)
    except subprocess.TimeoutExpired:
        return f"**over {_LONGEST}**"
    return done.stdout.strip() or "**crashed**"


def _outcome(run: Run) -> str:
    try:
        run()
    except QgsProcessingException as error:
        return " **failed**" if "memory" in str(error) or "Traceback" in str(error) else ", refused"
    return ""


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (_LARGEST, _LARGEST))
    headless.start()
    seconds, outcome = timed(lambda: _outcome(Run(sys.argv[1], json.loads(sys.argv[2]))))
    print(f"{seconds:.1f}{outcome}", flush=True)
    os._exit(0)
