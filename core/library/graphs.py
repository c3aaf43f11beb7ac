"""A networkx graph as a layer of its edges, as OSMnx and momepy make them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import FlatNormError, optional_package
from ..geometry import plane
from ..geometry.features import Features
from .by_pyproj import as_crs
from .inputs import InputLayer


class GraphLayer(InputLayer):
    """Its ids are the edge keys, ``(u, v)`` or ``(u, v, key)``, and its columns their data."""

    tabular = True

    def __init__(self, graph: Any, role: str) -> None:
        self.role, keyed = role, {"keys": True} if graph.is_multigraph() else {}
        self.crs = as_crs(graph.graph.get("crs"), f"CRS of the {role}")
        edges = list(graph.edges(data=True, **keyed))
        self._levels = ["u", "v", "key"] if keyed else ["u", "v"]
        self._data = [dict(edge[-1]) for edge in edges]
        self.ids = np.empty(len(edges), object)
        for row, edge in enumerate(edges):
            self.ids[row] = edge[:-1]
        self.plain = self._lines(graph)
        self.names = [*{name: 0 for data in self._data for name in data if name != "geometry"}]

    def frame(self) -> Any:
        columns = {name: np.empty(len(self.ids), object) for name in self.names}
        for row, data in enumerate(self._data):
            for name in data.keys() & columns.keys():
                columns[name][row] = data[name]
        frame = Features(self.geometries, columns, crs=self.crs).to_geopandas()
        frame.index = optional_package("pandas").MultiIndex.from_tuples(
            self.ids, names=self._levels
        )
        return frame

    def column(self, name: Any) -> Sequence[Any]:
        if name not in self.names:
            raise self.no_column(name)
        return [data.get(name) for data in self._data]

    def _lines(self, graph: Any) -> Array:
        """Each edge's ``geometry``, or else the straight line between its nodes."""
        places = {node: _place(data) for node, data in graph.nodes(data=True)}
        ends = np.array([(places[key[0]], places[key[1]]) for key in self.ids]).reshape(-1, 2, 2)
        lines = np.empty(len(ends), object)
        lines[:] = [self._geometry(key, data) for key, data in zip(self.ids, self._data)]
        straight = shapely.is_missing(lines) | shapely.is_empty(lines)
        for row, end in np.argwhere(straight[:, None] & np.isnan(ends).any(axis=2))[:1]:
            raise FlatNormError(
                f"Node {self.ids[row][end]!r} of the {self.role} needs numbers x and y, "
                f"as its edge {self.ids[row]!r} has no geometry."
            )
        if graph.is_directed():
            # momepy gives both ways of a street the same line.
            single = np.flatnonzero(~straight & (shapely.get_type_id(lines) == 1))
            tips = [shapely.get_coordinates(shapely.get_point(lines[single], k)) for k in (0, -1)]
            drawn, nodes = tips[1] - tips[0], plane.vectors(ends[single])
            backwards = single[plane.dot(drawn, nodes) < 0]
            lines[backwards] = shapely.reverse(lines[backwards])
        lines[straight] = shapely.linestrings(ends[straight])
        return lines

    def _geometry(self, key: Any, data: dict[str, Any]) -> Any:
        """From GraphML it is text, and from a table it may be NaN."""
        given = data.get("geometry")
        if given is None or isinstance(given, shapely.Geometry):
            return given
        try:
            return None if isinstance(given, float) else shapely.from_wkt(given)
        except (TypeError, shapely.errors.ShapelyError):
            message = (
                f"The geometry of edge {key!r} of the {self.role} is neither Shapely's nor WKT."
            )
            raise FlatNormError(message) from None


def _place(data: dict[str, Any]) -> tuple[float, float]:
    try:
        return float(data["x"]), float(data["y"])
    except (KeyError, TypeError, ValueError):
        return np.nan, np.nan
