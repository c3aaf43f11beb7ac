"""Clocks, a memory gauge, and a way to do without a package."""

from __future__ import annotations

import contextlib
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from typing import Any, Callable

import psutil
import scipy
from qgis.core import Qgis

Clock = Callable[[], float]

#: A work is not repeated once it has had this many seconds. Its length evens out the noise.
_ENOUGH = 12
#: Seconds between two readings of the memory.
_GAUGE_INTERVAL = 0.05


def machine() -> str:
    """What the figures were measured on."""
    cores, memory = psutil.cpu_count(), psutil.virtual_memory().total / 2**30
    return (
        f"{platform.system()} on {platform.machine()}, {cores} cores, {memory:.0f} GB; "
        f"QGIS {Qgis.version().split('-')[0]}, SciPy {scipy.__version__}"
    )


def timed(work: Callable[[], Any], clock: Clock = time.perf_counter) -> tuple[float, Any]:
    start = clock()
    result = work()
    return clock() - start, result


def medians(
    works: Iterable[Callable[[], Any]], repeats: int, clock: Clock = time.perf_counter
) -> list[float]:
    """Each work's median seconds. They take turns, so that a drift in speed spares their ratios."""
    records: list[tuple[Callable[[], Any], list[float]]] = [(work, []) for work in works]
    for _ in range(repeats):
        for work, seconds in records:
            if sum(seconds) < _ENOUGH:
                seconds.append(timed(work, clock)[0])
    return [statistics.median(seconds) for _, seconds in records]


@contextlib.contextmanager
def hidden(packages: Collection[str]) -> Iterator[None]:
    """Make imports of these packages fail, here and in the workers that start meanwhile."""
    modules: dict[str, Any] = sys.modules
    before = {name: modules.pop(name) for name in packages if name in modules}
    modules.update(dict.fromkeys(packages))
    try:
        yield
    finally:
        for name in packages:
            del modules[name]
        modules.update(before)


def in_fresh_process(module: str, *arguments: str) -> tuple[str, float]:
    """A module's output, and the peak resident gigabytes of its process and workers together."""
    peak = 0
    with psutil.Popen(
        [sys.executable, "-m", module, *arguments], stdout=subprocess.PIPE
    ) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(_GAUGE_INTERVAL)
        if process.returncode:
            raise RuntimeError(f"{module} failed")
        return process.stdout.read().decode(), peak / 1e9
