"""``make bench``: prints the manual's measured tables. Name parts to run only those."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from functools import wraps
from typing import Any, Callable

from ..core.flow.solver import solver_name
from ..core.meshing.meshers import mesher_name
from ..scripts import headless
from . import accuracy, cities, data, directed, extremes, findings, merges, sizes, solving
from .measure import machine
from .one_run import Run
from .plan import Plan, Rows

Table = Callable[[Plan], Rows]


def _planless(table: Callable[[], Rows]) -> Table:
    return wraps(table)(lambda plan: table())


#: These are timed by the wall clock, so nothing else runs beside them.
_TIMED: list[Table] = [cities.overlay, sizes.tracks, sizes.workers]
#: These take processor time or none, so they run on the second core, beside ``large_solver``.
_BESIDE: list[Table] = [
    solving.solver,
    cities.tiles,
    cities.seams,
    findings.scenes,
    findings.simplified,
    directed.directed,
    *map(_planless, accuracy.TABLES),
]
#: These would take the whole past ten minutes, so they run only when named.
_BY_NAME: list[Table] = [
    cities.options,
    solving.stages,
    sizes.scipy_workers,
    sizes.growth,
    sizes.memory,
    sizes.connected,
    solving.rivals,
    sizes.country,
    sizes.state,
    sizes.merged_state,
    extremes.extremes,
    merges.merges,
    merges.repairs,
]
TABLES = {table.__name__: table for table in (*_TIMED, solving.large_solver, *_BESIDE, *_BY_NAME)}


def markdown(rows: Rows) -> Iterator[str]:
    """A table's lines, each as soon as its row is measured."""
    for index, row in enumerate(rows):
        yield "| " + " | ".join(map(_cell, row)) + " |"
        if index == 0:
            yield "|---" * len(row) + "|"


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:#.3g}" if abs(value) < 99.95 else f"{value:,.0f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _print_tables(tables: Iterable[Table]) -> None:
    for table in tables:
        start = time.perf_counter()
        print(f"\n## {table.__doc__} (`{table.__name__}`)\n")
        for line in markdown(table(Plan())):
            print(line, flush=True)
        print(f"{table.__name__} took {time.perf_counter() - start:.0f} s", file=sys.stderr)


def _print_all() -> None:
    print(machine())
    _print_tables(_TIMED)
    command = [sys.executable, "-m", f"{__package__}.run", *(table.__name__ for table in _BESIDE)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as beside:
        _print_tables([solving.large_solver])
        print(beside.communicate()[0].decode(), end="")
    sys.exit(beside.returncode)


def main(names: list[str]) -> None:
    if set(names) - set(TABLES):
        sys.exit("The parts are: " + " ".join(TABLES))
    if not data.FOLDER.is_dir():
        sys.exit(f"The city pairs are not in {data.FOLDER}. See benchmarks/README.md.")
    if (mesher_name(), solver_name()) != ("Triangle", "PyMaxflow"):
        sys.exit("The benchmark runs with and without triangle and PyMaxflow. Install both.")
    headless.start()
    Run("compare", data.gps_tracks(1).inputs)()  # The first run imports the packages.
    if names:
        _print_tables(TABLES[name] for name in names)
    else:
        _print_all()


if __name__ == "__main__":
    main(sys.argv[1:])
