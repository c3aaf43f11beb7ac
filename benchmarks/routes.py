"""The tables of ``docs/connectivity.md``. Name parts to run only those."""

from __future__ import annotations

import sys

import numpy as np

from ..core import connectivity
from .data import CHICAGO, COPENHAGEN, FOLDER, SALT_LAKE, Pair
from .plan import Rows
from .plantings import found_again, planted
from .run import markdown

_LAS_VEGAS = Pair(
    "Las Vegas", FOLDER / "las_vegas/reference.gpkg", FOLDER / "las_vegas/candidate.gpkg", 32611
)
#: How many seeds each figure is taken over. With the tables together, they take a minute or two.
_SAMPLINGS, _PLANTINGS = 12, 3


def published() -> Rows:
    """APLS on Las Vegas"""
    yield "", "`APLS`", "`APLS_REFERENCE`", "`APLS_CANDIDATE`"
    yield "Published", "0.7362", "0.7974", "0.6837"
    for spacing in (0, 50):
        result = connectivity(*_LAS_VEGAS.shapes, spacing=spacing)
        scores = result.apls, result.apls_reference, result.apls_candidate
        yield f"`SPACING` {spacing}", *(f"{score:.4f}" for score in scores)


def errors() -> Rows:
    """The stated standard errors, and the spread between seeds"""
    yield "Score", "Stated (root mean square)", "Spread (standard deviation)"
    # The western third of the city is quick, and still large enough to be sampled.
    streets = CHICAGO.segments[0].xy
    layers = planted(streets[streets[:, 0, 0] < np.quantile(streets[:, 0, 0], 1 / 3)], 0).layers()
    runs = [connectivity(*layers, seed=seed) for seed in range(_SAMPLINGS)]
    for score, error in (("apls", "apls_error"), ("topo_f1", "topo_error")):
        stated = np.sqrt(np.mean([getattr(run, error) ** 2 for run in runs]))
        spread = np.std([getattr(run, score) for run in runs], ddof=1)
        yield f"`{score.upper()}`", f"{stated:.4f}", f"{spread:.4f}"


def breaks() -> Rows:
    """Planted breaks: the mean, and the worst seed"""
    yield "Layer", "Noise, m", "Precision", "Recall"
    for pair, noise in ((CHICAGO, 1), (CHICAGO, 2), (SALT_LAKE, 1), (COPENHAGEN, 1)):
        found = [found_again(pair.shapes[0], seed, noise) for seed in range(_PLANTINGS)]
        yield pair.name, noise, *(f"{np.mean(x):.3f} ({min(x):.3f})" for x in zip(*found))


def main(names: list[str]) -> None:
    tables = {table.__name__: table for table in (published, errors, breaks)}
    if set(names) - set(tables):
        sys.exit("The parts are: " + " ".join(tables))
    if not FOLDER.is_dir():
        sys.exit(f"The city pairs are not in {FOLDER}. See benchmarks/README.md.")
    for name in names or tables:
        print(f"\n## {tables[name].__doc__} (`{name}`)\n")
        for line in markdown(tables[name]()):
            print(line, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
