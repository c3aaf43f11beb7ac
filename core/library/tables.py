"""GeoDataFrames: a layer's own rows with a result's lines and columns, and results read back."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..conflation.values import column_of
from ..geometry.features import Features, pandas_column
from .inputs import FrameLayer, InputLayer, id_in_words, is_a
from .scenes import Scene


def rows_of(
    layer: InputLayer, crs: Any, lines: Array | None = None, rows: Any = slice(None)
) -> Any:
    """Its rows in a CRS, with any other ``lines``. Where that is None, a row keeps its own."""
    frame = layer.frame().iloc[rows].copy()
    if crs is not None:
        frame = frame.set_crs(crs) if frame.crs is None else frame.to_crs(crs)
    if lines is not None:
        lines = np.where(shapely.is_missing(lines), np.asarray(frame.geometry), lines)
        frame[frame.geometry.name] = type(frame.geometry)(lines, frame.index, crs).array
    return frame


def with_columns(frame: Any, columns: Mapping[Any, Array]) -> Any:
    """They go last, and are numbered where the frame has their name already, in any case."""
    for name, values in columns.items():
        frame[free_name(name, frame.columns)] = pandas_column(values).array
    return frame


def free_name(name: Any, taken: Any) -> Any:
    taken = {str(other).lower() for other in taken}
    names = (f"{name}_{number}" if number else name for number in count())
    return next(new for new in names if str(new).lower() not in taken)


def as_frame(result: Any) -> Any:
    """Its GeoDataFrame, which has it as ``result``, and those of its attributes that are free."""
    frame = result.to_geopandas()
    free = {k: v for k, v in vars(result).items() if k[0] != "_" and not hasattr(frame, k)}
    # Not in ``attrs``, which pandas copies at each step, and writes to Parquet.
    vars(frame).update(free, result=result)
    return frame


def reviewed_rows(given: Any, role: str, scene: Scene, **ids: int) -> Any:
    """A result's rows, or a frame of them, as the functions on arrays gave them.

    The named fields hold ids of the layers with these numbers, as they are or as a file's text.
    """
    if is_a(given, "geopandas", "GeoDataFrame"):
        layer = FrameLayer(given, role)
        rows = np.arange(len(given))
        fields = {name: column_of(layer.column(name), rows, name) for name in layer.names}
        given = Features(layer.geometries, fields, crs=layer.crs)
    if is_a(given, "geopandas", "GeoSeries"):
        return scene.placed(np.asarray(given), given.crs)
    if not isinstance(given, Features):
        return given
    fields = dict(given.fields)
    for name in ids.keys() & fields.keys() if any(x.tabular for x in scene.layers) else ():
        row = {word: row for row, word in enumerate(scene.layers[ids[name]].id_words)}
        fields[name] = np.array([row.get(id_in_words(own)) for own in fields[name]], object)
    return Features(scene.placed(given.geometries, given.crs), fields)
