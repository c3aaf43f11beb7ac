"""``make bench``: prints the tables of ``docs/performance.md``. Name parts to run only those."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from typing import Any, Callable

from ..core.flow.solver import solver_name
from ..core.meshing.meshers import mesher_name
from ..scripts import headless
from . import cities, data, sizes, solving
from .measure import machine
from .plan import Plan, Rows

#: In the page's order.
TABLES: dict[str, Callable[[Plan], Rows]] = {
    "overlay": cities.overlay,
    "options": cities.options,
    "stages": solving.stages,
    "solver": solving.solver,
    "tracks": sizes.tracks,
    "workers": sizes.workers,
    "growth": sizes.growth,
    "million": sizes.million,
    "tiles": cities.tiles,
}
#: Each of these takes about as long as all the rest, so they run only when named.
LONG_TABLES: dict[str, Callable[[Plan], Rows]] = {
    "rivals": solving.rivals,
    "country": sizes.country,
}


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


def main(names: list[str]) -> None:
    tables = TABLES | LONG_TABLES
    if set(names) - set(tables):
        sys.exit("The parts are: " + " ".join(tables))
    if not data.FOLDER.is_dir():
        sys.exit(f"The city pairs are not in {data.FOLDER}. See docs/performance.md.")
    if (mesher_name(), solver_name()) != ("Triangle", "PyMaxflow"):
        sys.exit("The benchmark runs with and without triangle and PyMaxflow. Install both.")
    headless.start()
    plan, start = Plan(), time.perf_counter()
    print(machine())
    for name in names or TABLES:
        print(f"\n## {tables[name].__doc__} (`{name}`)\n")
        for line in markdown(tables[name](plan)):
            print(line, flush=True)
        print(f"\n({time.perf_counter() - start:.0f} s so far)", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:])
