"""Shapes on matplotlib's axes. Sizes are in points."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array, run_starts
from ..errors import optional_package
from ..geometry.features import Features
from ..geometry.segments import single_parts

_MARKERS = {"circle": "o", "diamond": "D", "square": "s", "pentagon": "p"}


@dataclass(frozen=True)
class Drawn:
    """Shapes that look alike, and are one entry of the legend."""

    shapes: Array
    colour: str
    label: str
    size: float = 2.0  #: a line's width, or a marker's
    style: str = "solid"  #: a line's, or the shape of a marker with a ring
    opacity: float = 0.75  #: of an area


def by_kind(
    rows: Features,
    kinds: Mapping[str, tuple[str, str]],
    kind: Any = None,
    **looks: Mapping[str, Any],
) -> Iterator[Drawn]:
    """One for each of the palette's ``kinds``, with any other fields by kind in ``looks``."""
    kind = rows["kind"] if kind is None else kind
    for name, (colour, label) in kinds.items():
        look = {field: own[name] for field, own in looks.items() if name in own}
        yield Drawn(rows.geometries[np.isin(kind, [name])], colour, label, **look)


def draw(items: Iterable[Drawn], title: str, crs: Any, axes: Any) -> Any:
    """The first item lies on top. Gives the axes, which are made if there are none."""
    if new := axes is None:
        pyplot = optional_package("matplotlib.pyplot")
        _, axes = pyplot.subplots(figsize=(8, 8), layout="constrained")
        axes.set_axis_off()
        axes.figure.suptitle(textwrap.fill(title, 90), fontsize=10)
    items = list(items)
    for place, item in enumerate(items):
        if len(parts := single_parts(item.shapes)[0]):
            paint = _points, _lines, _areas
            artist = paint[shapely.get_dimensions(parts[0])](axes, parts, item)
            artist.set(label=item.label, zorder=3 - place / len(items))
    axes.autoscale_view()
    in_degrees = crs is not None and crs.is_geographic
    axes.set_aspect(1 / np.cos(np.radians(np.mean(axes.get_ylim()))) if in_degrees else 1)
    if axes.get_legend_handles_labels()[0]:
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncol": 2}
        axes.legend(fontsize=9, frameon=not new, **below if new else {"loc": "upper right"})
    return axes


def number(axes: Any, rows: Features) -> None:
    """Write each row's ``rank`` beside it, which ties the map to the table."""
    halo = [optional_package("matplotlib.patheffects").withStroke(linewidth=3, foreground="white")]
    look = {"fontweight": "bold", "textcoords": "offset points", "path_effects": halo, "zorder": 4}
    for rank, shape in zip(rows["rank"].tolist(), rows.geometries):
        place = shape.interpolate(0.5, normalized=True) if shape.length else shape
        axes.annotate(str(rank), (place.x, place.y), (5, 5), **look)


def _points(axes: Any, points: Array, item: Drawn) -> Any:
    ring: dict[str, Any] = {
        "marker": _MARKERS.get(item.style),
        "facecolors": "none",
        "edgecolors": item.colour,
    }
    look = ring if item.style in _MARKERS else {"color": item.colour, "linewidths": 0}
    return axes.scatter(*shapely.get_coordinates(points).T, s=item.size**2, **look)


def _lines(axes: Any, lines: Array, item: Drawn) -> Any:
    look = {"colors": item.colour, "linewidths": item.size, "linestyles": item.style}
    xy, line = shapely.get_coordinates(lines, return_index=True)
    paths = np.split(xy, np.flatnonzero(run_starts(line))[1:])
    collection = optional_package("matplotlib.collections").LineCollection(paths, **look)
    collection.set_capstyle("round" if item.style == "solid" else "butt")
    return axes.add_collection(collection)


def _areas(axes: Any, polygons: Array, item: Drawn) -> Any:
    # Normalized, a hole runs against its shell, and so stays empty.
    rings = shapely.get_rings(shapely.normalize(polygons))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    path = optional_package("matplotlib.path").Path
    outline = path(xy, np.where(run_starts(ring), path.MOVETO, path.LINETO))
    look = {"color": item.colour, "alpha": item.opacity, "linewidth": 0.3}
    # Unlike ``add_patch``, this does not look at every vertex in Python.
    axes.update_datalim(xy)
    return axes.add_artist(optional_package("matplotlib.patches").PathPatch(outline, **look))
