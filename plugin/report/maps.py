"""Maps for the reports, drawn in the measuring plane. No user's text goes into a figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ...core.geometry import Features, Segments, polygon_parts
from ..about import tr
from ..styling import palette
from ..wording import distance

#: Matplotlib's names for the shapes of points.
MARKERS = {"circle": "o", "diamond": "D"}
#: The reference is a pale band and the candidate a thin line on it, so both show where they agree.
#: They are grey, as the colours are for what differs.
BAND, LINE = "#dedede", "#8c8c8c"
#: Agg overflows on one path with too many crossings.
_SEGMENTS_A_PATH = 20_000


def score_map(regions: Features, layers: Sequence[Segments] = ()) -> Any:
    extent = shapely.total_bounds(regions.geometries)
    figure, axes = sheet(extent[:2], extent[2:])
    classes = len(palette.SCORES)
    step = np.minimum(regions["score"] * classes // 1, classes - 1)
    for k, colour in enumerate(palette.SCORES):
        draw_areas(
            axes,
            regions.geometries[step == k],
            facecolor=colour,
            edgecolor=palette.SCORES[3],
            lw=0.4,
            alpha=0.7,
        )
    if layers:
        legend_below(
            axes, _both_layers(axes, layers, 0.7 if sum(map(len, layers)) < 10_000 else 0.3)
        )
    limits = BoundaryNorm(np.linspace(0, 1, classes + 1), classes)
    ramp = ScalarMappable(limits, ListedColormap(palette.SCORES))
    figure.colorbar(
        ramp, ax=axes, shrink=0.5, alpha=0.7, label=tr("Score (0 identical, 1 nothing in common)")
    )
    return figure


def gallery(rows: Sequence[Sequence[tuple[str, Any, Sequence[Segments], Features]]]) -> Any:
    """Rows of up to three small maps, each a title, a region, its two layers and its patches."""
    figure = Figure(figsize=(9, 3.25 * len(rows) + 0.4), constrained_layout=True)
    for row, cells in zip(figure.subplots(len(rows), 3, squeeze=False), rows):
        for axes in row:
            axes.set_axis_off()
        for axes, (title, region, layers, patches) in zip(row, cells):
            _frame(axes, *np.reshape(region.bounds, (2, 2)))
            draw_areas(
                axes,
                patches.geometries[patches["kind"] == "between"],
                facecolor=palette.BETWEEN,
                lw=0,
            )
            draw_areas(axes, region, fill=False, edgecolor=palette.CONTEXT, lw=0.8)
            legend = _both_layers(axes, layers, 1.3)
            axes.set_title(title, fontsize=9)
    legend.append(Patch(color=palette.BETWEEN, label=palette.patch_kinds()["between"][1]))
    figure.legend(handles=legend, loc="lower center", ncol=3, frameon=False)
    figure.supxlabel(" ", fontsize=18)  # Leaves room for the legend.
    return figure


def _both_layers(axes: Any, layers: Sequence[Segments], width: float) -> list[Any]:
    looks = (BAND, tr("Reference"), 3.6), (LINE, tr("Candidate"), 0.9)
    for layer, (colour, _, factor) in zip(layers, looks):
        draw_segments(axes, layer, colour, width * factor)
    return [
        Line2D([], [], color=colour, lw=1.3 * factor, label=label)
        for colour, label, factor in looks
    ]


def sheet(low: np.ndarray, high: np.ndarray) -> tuple[Any, Any]:
    width, height = np.maximum(high - low, (high - low).max() / 3)
    figure = Figure(figsize=(9, min(8.5 * height / width, 8) + 0.9), constrained_layout=True)
    axes = figure.subplots()
    _frame(axes, low, high)
    return figure, axes


def _frame(axes: Any, low: np.ndarray, high: np.ndarray) -> None:
    """Equal axes around an extent, with a scale bar below it."""
    size = (high - low).max()
    pad = np.maximum(size / 3 - (high - low), 0) / 2 + size * 0.02
    (x0, y0), (x1, y1) = low - pad, high + pad
    axes.set(xlim=(x0, x1), ylim=(y0 - size * 0.05, y1), aspect="equal")
    axes.set_axis_off()
    decade = 10 ** np.floor(np.log10(size / 5))
    bar = max(step * decade for step in (1, 2, 5) if step * decade <= size / 4.99)
    x, y = x0 + size * 0.02, y0 - size * 0.02
    axes.plot([x, x + bar], [y, y], color="black", lw=1.5, solid_capstyle="butt")
    axes.text(
        x + bar + size * 0.01, y, distance(bar), va="center", fontsize=8, backgroundcolor="white"
    )


def legend_below(axes: Any, handles: list[Any], columns: int = 3) -> None:
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncol=columns,
        frameon=False,
        fontsize=9,
    )


def draw_segments(axes: Any, layer: Segments, colour: str, width: float) -> None:
    for xy in np.array_split(layer.xy, len(layer) // _SEGMENTS_A_PATH + 1):
        codes = np.tile([Path.MOVETO, Path.LINETO], len(xy))
        _add(
            axes,
            Path(xy.reshape(-1, 2), codes),
            fill=False,
            color=colour,
            lw=width,
            capstyle="round",
        )


def draw_areas(axes: Any, polygons: Any, **style: Any) -> None:
    # Normalised, holes run against their shells, which is what leaves them unfilled.
    _add(axes, _path(shapely.get_rings(shapely.normalize(polygon_parts(polygons)))), **style)


def _path(lines: np.ndarray) -> Any:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    return Path(xy, np.where(np.diff(line, prepend=-1), Path.MOVETO, Path.LINETO))


def _add(axes: Any, path: Any, **style: Any) -> None:
    # ``add_patch`` would walk the whole path in Python to update limits that are already set.
    if len(path.vertices):
        axes.add_artist(PathPatch(path, snap=False, joinstyle="round", **style))
