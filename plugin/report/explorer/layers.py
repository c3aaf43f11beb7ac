"""What a map shows. Everything is in the measuring plane."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np
import shapely

from ....core.arrays import Array
from ....core.geometry import Features, Segments, vertices_of


@dataclass(frozen=True)
class Pen:
    shape: str  #: "line", "area", or for points "circle" or "diamond"
    colour: str
    widths: tuple[float, float] = (1, 1)  #: in pixels, over a street and over a city
    halo: bool = False
    dotted: bool = False


@dataclass(frozen=True)
class Key:
    """A layer's entry in the legend."""

    name: str  #: unique on the map
    title: str
    pen: Pen
    meaning: str = ""  #: the title at more length
    total: str = ""
    shown: bool = True


@dataclass(frozen=True)
class Items:
    """Single geometries that give details on a click, the most important first."""

    key: Key
    geometries: Array
    fields: Sequence[str]
    #: From indices to rows: the item's name on the map, then a text for each field.
    describe: Callable[[Array], Iterable[Sequence[str]]]
    ranks: Array | None = None  #: for links; unique among all the layers
    colours: Array | None = None  #: of each area, in place of the pen's


@dataclass(frozen=True)
class InputLines:
    """An input's lines, which need not fit in memory."""

    key: Key
    batches: Iterable[Features]  #: from ``paths``; read more than once
    names: Callable[[list[int]], Mapping[int, str]]  #: by feature id


@dataclass(frozen=True)
class Listed:
    """An entry in the list beside the map, which links to the item of its rank."""

    rank: int
    name: str
    summary: str
    where: str  #: its longitude and latitude, if it has any
    colour: str
    geometry: shapely.Geometry


def paths(segments: Segments) -> Features:
    """The segments joined into lines again, each with its feature's ``id``."""
    if not len(segments):
        return Features(np.empty(0, object), {"id": segments.ids})
    xy, line = vertices_of(segments)
    ids = segments.ids[segments.line_starts()]
    return Features(shapely.linestrings(xy, indices=line), {"id": ids})


def segments_of(lines: Array) -> Segments:
    """Of single lines, which need none of the checks that input gets."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    return Segments.from_vertices(xy, line, line)
