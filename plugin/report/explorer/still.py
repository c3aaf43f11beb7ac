"""The map as a picture, for print and for readers whose viewer runs no script."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ....core.arrays import Array
from .. import maps
from .fitting import Fitted
from .layers import Listed, segments_of

#: Metres across the picture at which the pens have their width for a street, and for a city.
_STREET, _CITY = 900, 14_400
_POINTS_PER_PIXEL = 0.72
#: As a share of the picture's width: a number this near one of a better rank is left out.
_CROWDED = 0.025


def still_map(layers: Sequence[Fitted], places: Sequence[Listed], extent: Array) -> Any:
    """The first layer is on top."""
    figure, axes = maps.sheet(extent[:2], extent[2:])
    across = (extent[2:] - extent[:2]).max()
    legend = []
    for layer in reversed(layers):
        if layer.key.shown and len(layer.geometries):
            widths = layer.key.pen.widths
            width = np.interp(np.log(across), np.log([_STREET, _CITY]), widths)
            legend.append(_draw(axes, layer, _POINTS_PER_PIXEL * float(width)))
    _number(axes, places, _CROWDED * across)
    maps.legend_below(axes, legend[::-1], columns=2)
    return figure


def anchor(geometry: Any) -> Array:
    """Where a place's number stands."""
    if geometry.geom_type == "LineString":
        geometry = geometry.interpolate(0.5, normalized=True)
    return shapely.get_coordinates(geometry)[0]


def _draw(axes: Any, layer: Fitted, width: float) -> Any:
    """Gives the layer's entry in the legend."""
    key, pen = layer.key, layer.key.pen
    label = (key.meaning or key.title) + (f" ({key.total})" if key.total else "")
    if pen.shape == "area":
        colours = np.array(layer.data.get("colours") or [pen.colour] * len(layer.geometries))
        for colour in np.unique(colours):
            areas = layer.geometries[colours == colour]
            maps.draw_areas(axes, areas, facecolor=colour, edgecolor="none", alpha=0.75)
        return Patch(color=pen.colour, label=label)
    if pen.shape == "line":
        maps.draw_segments(axes, segments_of(layer.geometries), pen.colour, width)
        return Line2D([], [], color=pen.colour, lw=max(width, 1.2), label=label)
    look = {"marker": maps.MARKERS[pen.shape], "mfc": "none", "mew": 1.4, "lw": 0, "label": label}
    return axes.plot(*shapely.get_coordinates(layer.geometries).T, color=pen.colour, **look)[0]


def _number(axes: Any, places: Sequence[Listed], gap: float) -> None:
    taken: list[Array] = []
    for place in places:
        xy = anchor(place.geometry)
        if all(np.hypot(*(xy - other)) > gap for other in taken):
            taken.append(xy)
            axes.annotate(
                str(place.rank),
                xy,
                (10, 10),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=7.5,
                bbox={"boxstyle": "circle,pad=0.2", "fc": "white", "ec": place.colour},
                arrowprops={"arrowstyle": "-", "color": "#222222", "lw": 0.5, "shrinkB": 0},
            )
