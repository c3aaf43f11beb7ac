"""Tables in any CRS, measured in metres on the ground as the plugin measures layers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Callable

import numpy as np
import shapely

from ..arrays import Array, run_starts
from ..errors import FlatNormError, silent
from ..geometry import plane
from ..geometry.segments import LARGEST_COORDINATE, Segments, as_polygons, bounds
from ..ground.choice import check_degrees, choose_plane, require_crs
from ..ground.measuring import Plane
from ..ground.placed_lines import place_lines
from ..ground.placed_polygons import place_polygons, repaired
from ..wording import cautions
from .advice import warn_of, warn_of_both, warn_of_repeated_ids, warn_of_skipped
from .inputs import InputLayer
from .line_vertices import LineVertices
from .scenes import PROJECTOR, Scene


class GroundScene(Scene):
    """``distance`` is the longest that the call looks, and ``asked`` a CRS to measure in."""

    in_metres, in_other_units = True, False

    def __init__(
        self, layers: Sequence[InputLayer], area: InputLayer | None, asked: Any, distance: float
    ) -> None:
        self.layers, self._asked = layers, asked
        self.crs = next((layer.crs for layer in layers if layer.crs is not None), asked)
        drawn = [self._drawn(layer, distance) for layer in layers]
        choose = partial(choose_plane, PROJECTOR, asked=asked)
        placed = place_lines(layers, drawn, choose, partial(self._area, area), silent)
        self.plane, self.area, self.compared = placed.plane, placed.area, placed.layers
        self.crs = self.plane.output_crs
        self.vertices = list(map(self._in_plane, layers, placed.given))
        self.lines = [vertices.lines() for vertices in self.vertices]

        if self.crs is None:
            warn_of_both("there is no CRS, so lengths are in plain units, not metres.")
        warn_of_both(cautions.distortion(placed.distortion))
        if len(layers) == 2:
            roles = [layer.role for layer in layers]
            warn_of_both(cautions.apart(roles, list(map(bounds, self.compared))))

    def _drawn(self, layer: InputLayer, distance: float) -> Segments:
        """Its segments in its own CRS, checked."""
        self._locate(layer)
        segments = layer.vertices.numbered()
        if not len(segments):
            raise layer.error("there are no lines.")
        skipped = np.bincount(layer.vertices.row[segments.ids], minlength=len(layer.ids)) == 0
        warn_of_skipped(layer, skipped, "null, zero-length or not a line")
        warn_of_repeated_ids(layer)
        warn_of(layer, check_degrees(PROJECTOR, layer, segments.xy, distance))
        return segments

    def _locate(self, layer: InputLayer) -> None:
        """Plain shapes take the results' CRS."""
        if layer.crs is None and not layer.tabular:
            layer.crs = self.crs
        xy, row = shapely.get_coordinates(layer.geometries, return_index=True)
        for bad in layer.ids[row[~(np.abs(xy) < LARGEST_COORDINATE).all(axis=1)]][:1]:
            fault = f"a coordinate that is not finite, or is beyond {LARGEST_COORDINATE:g}"
            raise FlatNormError(f"Row {bad} of the {layer.role} has {fault}.")

    def _in_plane(self, layer: InputLayer, bent: Segments) -> LineVertices:
        """Its vertices, with those that keep long segments where its CRS draws them."""
        vertices = replace(layer.vertices, xy=self.plane.project(layer.vertices.xy, layer))
        added = ~run_starts(bent.ids)
        before, points = bent.ids[added], bent.xy[added, 0]
        share = plane.project(points, vertices.xy[before[:, None] + [0, 1]])[0]
        return vertices.with_added(before, share, points)

    def _area(self, layer: InputLayer | None, chosen: Plane, extent: Any) -> Any:
        return layer and as_polygons(self._polygons(layer, chosen, extent), "area")

    def polygons(self, layer: InputLayer | None, whole: bool = False) -> Array | None:
        extent = None if whole else bounds(*self.compared)
        return None if layer is None else self._polygons(layer, self.plane, extent)

    def _polygons(self, layer: InputLayer, chosen: Plane, extent: Any) -> Array:
        self._locate(layer)
        shapes = layer.geometries
        unusable = (shapely.get_dimensions(shapes) != 2) | shapely.is_empty(shapes)
        if not len(shapes) and layer.role == "obstacles":
            return shapes
        if unusable.all():
            raise layer.error("there are no polygons.")
        if chosen.crs is not None and self._asked is None:
            require_crs(PROJECTOR, layer)
        warn_of_skipped(layer, unusable, "null or not a polygon")
        shapes = np.where(unusable, shapely.Polygon(), shapes)
        return place_polygons(shapes, layer, chosen, extent, silent)

    def placed(self, shapes: Array, crs: Any) -> Array:
        rows = InputLayer(shapes, "reviewed rows")
        rows.crs = self.crs if crs is None else crs
        return _transformed(shapes, partial(self.plane.project, source=rows))

    def points_back(self, xy: Array) -> Array:
        """A vertex of the input gets its own coordinates again, to the last digit."""
        (placed, given), keys = self._known, plane.as_complex(xy)
        place = np.minimum(np.searchsorted(placed, keys), len(placed) - 1)
        return np.where((placed[place] == keys)[:, None], given[place], self.plane.unproject(xy))

    @cached_property
    def _known(self) -> tuple[Array, Array]:
        """The vertices that were given in the results' CRS: in the plane, sorted, and as given."""
        first = self.layers[0]
        given = np.concatenate([x.vertices.xy for x in self.layers if x.crs == first.crs])
        placed, index = np.unique(plane.as_complex(self.plane.project(given, first)), True)
        return placed, given[index]

    def shapes_back(self, shapes: Array) -> Array:
        shapes = _transformed(shapes, self.points_back)
        # A sliver a millimetre wide can fold over when it is projected.
        areas = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
        for row in areas[~shapely.is_valid(shapes[areas])]:
            shapes[row] = repaired(shapes[row])
        return shapes

    def rows_back(self, shapes: Array, rows: Array) -> Array:
        """A line that is as it was placed is given back as it came, with no vertex for a bend."""
        first, placed = self.layers[0], self.lines[0][rows]
        same = np.array([a is b for a, b in zip(shapes, placed)], bool) & (not first.outlines)
        result = first.geometries[rows]
        result[~same] = self.shapes_back(shapes[~same])
        return result

    def networks(self) -> list[Array]:
        return list(map(self.shapes_back, self.lines))


def _transformed(shapes: Array, move: Callable[[Array], Array]) -> Array:
    """With any Z as it was."""
    raised, result = shapely.has_z(shapes), np.empty(len(shapes), object)
    result[~raised] = shapely.transform(shapes[~raised], move)
    result[raised] = shapely.transform(
        shapes[raised], lambda xyz: np.column_stack([move(xyz[:, :2]), xyz[:, 2]]), include_z=True
    )
    return result
