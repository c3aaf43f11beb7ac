"""Clocks and a memory gauge."""

from __future__ import annotations

import contextlib
import statistics
import subprocess
import sys
import time
from typing import Any, Callable

import psutil


def timed(work: Callable[..., Any], *arguments: Any, repeats: int = 3) -> tuple[float, Any]:
    """The median seconds, and the last result. Work that takes over 30 s runs once."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work(*arguments)
        seconds.append(time.perf_counter() - start)
        if seconds[0] > 30:
            break
    return statistics.median(seconds), result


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
            time.sleep(0.05)
        if process.returncode:
            raise RuntimeError(f"{module} failed")
        return process.stdout.read().decode(), peak / 1e9
