"""The layers of one call, as the functions on arrays take them, and the way back for results."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FlatNormError
from ..geometry.clipping import clip
from ..geometry.features import Features
from ..geometry.globe import look_like_degrees
from ..geometry.segments import Segments, as_polygons, as_segments
from .advice import warn_of
from .by_pyproj import PyprojProjector
from .inputs import InputLayer

PROJECTOR = PyprojProjector()


class Scene:
    """Layers that are measured as they are, in their own units."""

    def __init__(self, layers: Sequence[InputLayer], area: InputLayer | None) -> None:
        self.layers, self.lines = layers, [layer.plain for layer in layers]
        self.crs = next((layer.crs for layer in layers if layer.crs is not None), None)
        for layer in layers:
            self._check_crs(layer)
        unit = PROJECTOR.metres_per_unit(self.crs)
        #: Whether lengths are known to be metres, which the plugin's warnings take them for.
        self.in_metres, self.in_other_units = self.crs is not None and unit == 1, unit != 1
        self.area = self.polygons(area)
        for layer in filter(_is_in_degrees, layers):
            caution = "it is in degrees, which the scale and all lengths are then in too."
            warn_of(layer, f"{caution} For metres, give a GeoDataFrame with its CRS: to_frame().")

    def _check_crs(self, layer: InputLayer) -> None:
        if (
            layer.crs is None
            or self.crs is None
            or layer.crs.equals(self.crs, ignore_axis_order=True)
        ):
            return
        first = next(other for other in self.layers if other.crs is not None)
        raise FlatNormError(
            f"The {first.role} is in {PROJECTOR.name(self.crs)} and the {layer.role} in "
            f"{PROJECTOR.name(layer.crs)}, but a GeoSeries is measured as it is. Give "
            "GeoDataFrames, which may be in any CRS, or bring both into one with to_crs."
        )

    @cached_property
    def compared(self) -> Sequence[Segments]:
        """The lines inside the area."""
        area = as_polygons(self.area, "area")
        return [clip(as_segments(layer.plain, layer.role), area) for layer in self.layers]

    def polygons(self, layer: InputLayer | None, whole: bool = False) -> Array | None:
        """Its shapes in the plane: ``whole``, or at least where there are lines."""
        if layer is None:
            return None
        if layer.tabular and layer.crs is not None and self.crs is not None:
            return np.asarray(layer.frame().geometry.to_crs(self.crs))
        self._check_crs(layer)
        return layer.geometries

    def placed(self, shapes: Array, crs: Any) -> Array:
        """Lines or points that were in a result, in the plane again."""
        return shapes

    def points_back(self, xy: Array) -> Array:
        return xy

    def shapes_back(self, shapes: Array) -> Array:
        return shapes

    def networks(self) -> list[Array]:
        """Each layer's geometries in the results' CRS."""
        return [layer.geometries for layer in self.layers]

    def rows_back(self, shapes: Array, rows: Array) -> Array:
        """``shapes_back``, for some that may be the first layer's own lines in these rows."""
        return shapes

    def back(self, features: Features, rows: Array | None = None, **ids: int) -> Features:
        """In the results' CRS. The named fields hold rows of the layers with these numbers."""
        fields = dict(features.fields)
        for name, layer in ids.items():
            fields[name] = ids_of(self.layers[layer], fields[name])
        shapes = features.geometries
        shapes = self.shapes_back(shapes) if rows is None else self.rows_back(shapes, rows)
        return Features(shapes, fields, crs=self.crs)


def ids_of(layer: InputLayer, rows: Array) -> Array:
    """The ids of a layer's rows. Where there is no row, there is None."""
    if not layer.tabular:
        return rows
    present = np.array([row is not None and row >= 0 for row in rows.tolist()], bool)
    if present.all() and rows.dtype != object:
        return layer.ids[rows.astype(np.intp)]
    ids = np.full(len(rows), None, object)
    ids[present] = layer.ids[rows[present].astype(np.intp)]
    return ids


def _is_in_degrees(layer: InputLayer) -> bool:
    if layer.crs is None and layer.is_series:
        return look_like_degrees(as_segments(layer.plain, layer.role).xy)
    return PROJECTOR.is_geographic(layer.crs)
