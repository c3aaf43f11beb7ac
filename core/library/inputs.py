"""One argument that holds geometries: plain shapes, a GeoSeries or a GeoDataFrame."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..conflation.values import as_words
from ..errors import FlatNormError
from ..geometry.features import Features
from ..geometry.lines import as_lines, line_count
from ..geometry.segments import Segments, as_geometries, as_segments, single_parts
from .line_vertices import LineVertices


def is_a(item: Any, package: str, kind: str) -> bool:
    """``isinstance``, with no import: if the package is not loaded, nothing is of its kinds."""
    return isinstance(item, getattr(sys.modules.get(package), kind, ()))


def in_python(message: str) -> str:
    """One of the plugin's messages, with its options and algorithms as the library names them."""
    options = r"(?<=\()[A-Z_, ]{4,}(?=\))|(?<!“)\b(MERGE_WITHIN|MAX_SHIFT|SNAP)\b"
    return re.sub(options, lambda name: name[0].lower(), message).replace("flatnorm:", "")


def in_words(value: Any) -> str:
    """OSMnx lists the values of the ways that it joined into one edge, in no fixed order."""
    if isinstance(value, (list, tuple, set, np.ndarray)):
        return " / ".join(sorted(map(in_words, value)))
    return "" if value is None else as_words(value).strip()


def id_in_words(key: Any) -> str:
    """As Python would print it, were none of its numbers NumPy's."""

    def plain(part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple(map(plain, part))
        return part.item() if isinstance(part, np.number) else part

    return as_words(plain(key))


class InputLayer:
    """Shapes or coordinates, or a GeoSeries of them. Its ids count them, and it has no columns."""

    #: Whether it is a table, with ids and columns, that is measured on the ground.
    tabular = False
    names: Sequence[Any] = ()  #: of the columns

    def __init__(self, given: Any, role: str) -> None:
        self.role = role
        if isinstance(given, (str, PathLike)) or is_a(given, "pandas", "DataFrame"):
            raise FlatNormError(
                f"The {role} must be a GeoDataFrame, a graph or Shapely geometries, not a "
                f"{type(given).__name__}. To read a file, use geopandas.read_file."
            )
        self.crs = getattr(given, "crs", None)
        self.is_series = hasattr(given, "crs")
        quick = isinstance(given, Segments) or getattr(given, "ndim", 0) == 3
        #: What the functions on arrays take.
        self.plain = given if quick else as_geometries(given, role)

    @cached_property
    def geometries(self) -> Array:
        if isinstance(self.plain, np.ndarray) and self.plain.ndim == 1:
            return self.plain
        segments = as_segments(self.plain, self.role)
        return as_lines(segments, line_count(self.plain, segments))

    @cached_property
    def ids(self) -> Array:
        return np.arange(len(self.geometries))

    @cached_property
    def id_words(self) -> list[str]:
        return list(map(id_in_words, self.ids))

    @cached_property
    def outlines(self) -> bool:
        """Whether it has no line at all, so that its polygons' rings stand for lines."""
        dimensions = shapely.get_dimensions(single_parts(self.geometries)[0])
        return bool((dimensions == 2).any() and not (dimensions == 1).any())

    @cached_property
    def vertices(self) -> LineVertices:
        return LineVertices.of(self.geometries, self.outlines)

    def describe(self, message: str) -> str:
        return f"The {self.role}: {in_python(message)}"

    def error(self, message: str) -> FlatNormError:
        return FlatNormError(self.describe(message))

    def frame(self) -> Any:
        """As a new GeoDataFrame."""
        return Features(self.geometries, {}, crs=self.crs).to_geopandas()

    def column(self, name: Any) -> Sequence[Any]:
        raise self.no_column(name)

    def no_column(self, name: Any) -> FlatNormError:
        listed = ", ".join(map(str, self.names)) or "none"
        return FlatNormError(f"The {self.role} has no column “{name}”. It has {listed}.")

    def values(self, given: Any) -> Any:
        """A value for each row, from a column's name, values by id, or values in order."""
        if not self.tabular:
            return given
        if isinstance(given, str) or not hasattr(given, "__len__"):
            return self.column(given)
        if is_a(given, "pandas", "Series") and given.index.tolist() != self.ids.tolist():
            given = given.to_dict()
        if isinstance(given, Mapping):
            if given and not any(key in given for key in self.ids.tolist()):
                raise self.error("the values for it go by id, but none of its ids is among them.")
            return [given.get(key) for key in self.ids.tolist()]
        if len(given) != len(self.ids):
            raise self.error(
                f"it has {len(self.ids):,} rows, but {len(given):,} values were given."
            )
        return list(given)


class FrameLayer(InputLayer):
    """Its ids are the index."""

    tabular = True

    def __init__(self, given: Any, role: str) -> None:
        try:
            super().__init__(given.geometry, role)
        except AttributeError:
            raise FlatNormError(f"The {role} has no geometry column. Use set_geometry.") from None
        # Results are read from it later, when the caller may have changed the original.
        self._frame, self.ids = given.copy(), given.index.to_numpy()
        self.names = [name for name in given.columns if name != given.geometry.name]

    def frame(self) -> Any:
        return self._frame.copy()

    def column(self, name: Any) -> Sequence[Any]:
        if self.names.count(name) > 1:
            raise FlatNormError(f"The {self.role} has more than one column “{name}”.")
        if name not in self.names:
            raise self.no_column(name)
        return self._frame[name].tolist()
