"""Maps of the breaks for the report, drawn in the measuring plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....core.arrays import batches
from ....core.geometry.clipping import clip_to_box
from ....core.geometry.features import Features
from ....core.geometry.segments import Segments, bounds
from ...about import tr
from ...styling import palette
from ...wording import distance
from .wording import consequence, kind_name, place

_MARKERS = {"broken": "o", "false_join": "D"}
_CLOSE_UPS, _COLUMNS = 6, 3
#: A close-up is this many metres across, or this many times its gap.
_LEAST_VIEW, _VIEW_FOR_A_GAP = 40, 4
#: The colour and width of the reference and of the candidate, which is drawn on top.
_PENS = ("#c8c8c8", 3.0), (palette.CONNECTOR, 0.8)


def overview(layers: Sequence[Segments], breaks: Features) -> Any:
    low, high = bounds(*layers)
    size = np.maximum(high - low, (high - low).max() / 3)
    figure = Figure(figsize=(9, min(8.5 * size[1] / size[0], 8) + 0.9), constrained_layout=True)
    axes = figure.subplots()
    _draw_layers(axes, layers, 0.7 if sum(map(len, layers)) < 10_000 else 0.3)
    _mark(axes, breaks, np.clip(150 - 55 * np.log10(breaks["rank"]), 25, None))
    for rank, centre in enumerate(shapely.get_coordinates(breaks.geometries[:_CLOSE_UPS]), 1):
        label = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
        axes.annotate(str(rank), centre, (8, 6), textcoords="offset points", bbox=label)
    _show(axes, (low + high) / 2, 1.08 * size)
    _explain(figure)
    return figure


def close_ups(layers: Sequence[Segments], breaks: Features) -> Any:
    worst = breaks.take(slice(_CLOSE_UPS))
    rows = -(-len(worst) // _COLUMNS)
    figure = Figure(figsize=(9, 3.7 * rows + 0.7), constrained_layout=True)
    for row, centre in enumerate(shapely.get_coordinates(worst.geometries)):
        axes = figure.add_subplot(rows, _COLUMNS, row + 1)
        view = max(_LEAST_VIEW, _VIEW_FOR_A_GAP * worst["gap_m"][row])
        box = (*(centre - view / 2), *(centre + view / 2))
        _draw_layers(axes, [clip_to_box(layer, box) for layer in layers], 1.8)
        _mark(axes, worst.take([row]), np.array([900]))
        _show(axes, centre, np.full(2, view))
        title = tr("{rank}. {kind} at {place}").format(
            rank=row + 1, kind=kind_name(worst["kind"][row]), place=place(worst, row)
        )
        axes.set_title(f"{title}\n{consequence(worst, row)}", fontsize=9)
    _explain(figure)
    return figure


def _draw_layers(axes: Any, layers: Sequence[Segments], weight: float) -> None:
    for layer, (colour, width) in zip(layers, _PENS):
        for batch in batches(len(layer)):  # Agg overflows on one very long path.
            strokes = np.pad(layer.xy[batch], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
            x, y = strokes.reshape(-1, 2).T
            axes.plot(x, y, color=colour, lw=width * weight, solid_capstyle="round", zorder=1)


def _mark(axes: Any, breaks: Features, sizes: np.ndarray) -> None:
    places = shapely.get_coordinates(breaks.geometries)
    for kind, (colour, _) in palette.break_kinds().items():
        chosen = breaks["kind"] == kind
        look = {"marker": _MARKERS[kind], "facecolors": "none", "edgecolors": colour}
        axes.scatter(*places[chosen].T, sizes[chosen], linewidths=1.6, **look)


def _show(axes: Any, centre: np.ndarray, size: np.ndarray) -> None:
    """Frame a view, and give its width as the scale."""
    xlim, ylim = np.column_stack([centre - size / 2, centre + size / 2])
    axes.set(xlim=xlim, ylim=ylim, aspect="equal", xticks=[], yticks=[])
    axes.set_xlabel(tr("{width} across").format(width=distance(size[0])), fontsize=8)
    for edge in axes.spines.values():
        edge.set_color(palette.CONTEXT)


def _explain(figure: Any) -> None:
    keys = [
        Line2D([], [], color=colour, lw=1.3 * width, label=name)
        for (colour, width), name in zip(_PENS, (tr("Reference"), tr("Candidate")))
    ] + [
        Line2D([], [], color=colour, lw=0, marker=_MARKERS[kind], mfc="none", mew=1.6, label=label)
        for kind, (colour, label) in palette.break_kinds().items()
    ]
    figure.supxlabel(" ", fontsize=30)  # Leaves room for the legend.
    figure.legend(handles=keys, loc="lower center", ncol=2, frameon=False, fontsize=9)
