"""What the benchmark measures on, and the form of its results."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .data import CHICAGO, COPENHAGEN, SALT_LAKE, Pair

#: A table: its header, then each row as soon as it is measured.
Rows = Iterator[tuple[Any, ...]]

#: The two ways to cut, by the packages that each does without.
SOLVERS: dict[str, tuple[str, ...]] = {"PyMaxflow": (), "SciPy": ("maxflow",)}
#: The default scale, and the dissertation's λ = 1,000 per radian.
SCALE, LARGE_SCALE = 25, 6371


@dataclass(frozen=True)
class Plan:
    """The tests run some tables on a smaller plan."""

    cities: tuple[Pair, ...] = (CHICAGO, COPENHAGEN, SALT_LAKE)
    largest: Pair = SALT_LAKE
    densest: Pair = CHICAGO  #: its crossings give it the most triangles for each segment
    leanest: Pair = COPENHAGEN  #: it has the fewest features for each segment
    copies: int = 10
    tracks: int = 120
    most_tracks: int = 200
    million: int = 1_000_000
    country: int = 10_000_000
    repeats: int = 3
