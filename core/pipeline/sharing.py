"""Sharing one comparison between the caller and its workers. The result never depends on how.

Islands go to a worker each. Of a single one, a worker takes the two steps in native code, which a
cancel must be able to kill. The caller does the rest meanwhile:

    caller:  node, refine │ orient      │ cross-sections │ partners, residual, patches
    worker:  start up     │ triangulate │ solve          │ spare jobs
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from ..errors import Progress
from ..geometry.segments import Pair, Segments
from ..meshing.crowding import crossings_each
from ..parallel.scheduling import Hire
from ..parallel.spare_jobs import SpareJobs
from ..preparing.islands import split_apart
from .steps import Settings, compare_and_summarise, start_comparing
from .summary import Summary

#: Work is counted in edges. This is the fixed cost of one small solve.
REGION_WORK = 150
#: A larger comparison is left to its worker. Shared, its mesh would be held twice, and the account
#: and the solve would need their memory at the same time.
_MOST_SHARED = 500_000


def work_of(layers: Sequence[Segments], scale: float) -> float:
    """About how many edges a mesh at this scale must hold."""
    size, added = sum(map(len, layers)), sum(layer.length for layer in layers) / scale
    crossings = size * crossings_each(np.concatenate([layer.xy for layer in layers]))
    return size + min(added, 8 * size + 10_000) + 2 * crossings


def share_out(
    layers: Pair,
    obstacles: Any,
    settings: Settings,
    hire: Hire,
    meanwhile: Callable[[Progress], Any],
) -> tuple[Callable[[], Summary], SpareJobs, Any]:
    """Give the workers their share. Gives a function that finishes, and a queue for idle cores.

    Also gives the result of ``meanwhile``, which the caller works out in its first wait.
    """
    # The islands' meshes would overlap.
    islands = [layers] if "mesh" in settings.wanted else split_apart(*layers, settings.scale)
    work, whole = work_of(layers, settings.scale), len(islands) == 1
    shared = whole and work <= _MOST_SHARED
    runner = hire(work, len(islands) + shared, whole).stage(0.1, 0.85)
    spare = SpareJobs(runner)
    early = spare.add(meanwhile)
    if shared and runner.alongside:
        return start_comparing(layers, obstacles, settings, spare.filling(runner)), spare, early()
    jobs = [(island, obstacles, settings, None) for island in islands]
    summaries = runner.map(compare_and_summarise, jobs, len(jobs))
    return lambda: Summary.join(list(summaries)), spare, early()
