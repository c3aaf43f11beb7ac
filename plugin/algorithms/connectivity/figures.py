"""Close-ups of the worst breaks for the report, drawn in the measuring plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ....core.geometry import Features, Segments, clip_to_box
from ....core.wording import route_verdicts
from ...about import tr
from ...report.maps import BAND, LINE, MARKERS
from ...styling import palette
from ...wording import distance

_MARKERS = {kind: MARKERS[shape] for kind, shape in palette.BREAK_SHAPES.items()}
_MARKER_SIZE = 30  #: in points: the gap must show inside it
_CLOSE_UPS, _COLUMNS = 6, 3
#: A close-up is this many metres across, or this many times its gap.
_LEAST_VIEW, _VIEW_FOR_A_GAP = 40, 4
#: The colour and width of the reference and of the candidate, which is drawn on top.
_PENS = (BAND, 6), (LINE, 1.6)


def close_ups(layers: Sequence[Segments], breaks: Features) -> Any:
    worst = breaks.take(slice(_CLOSE_UPS))
    rows = -(-len(worst) // _COLUMNS)
    figure = Figure(figsize=(9, 3.7 * rows + 0.7), constrained_layout=True)
    for row, centre in enumerate(shapely.get_coordinates(worst.geometries)):
        axes = figure.add_subplot(rows, _COLUMNS, row + 1)
        view = max(_LEAST_VIEW, _VIEW_FOR_A_GAP * worst["gap_m"][row])
        box = (*(centre - view / 2), *(centre + view / 2))
        _draw_layers(axes, [clip_to_box(layer, box) for layer in layers])
        _mark(axes, centre, worst["kind"][row])
        _show(axes, centre, np.full(2, view))
        title, cost = route_verdicts.title(worst, row), route_verdicts.consequence(worst, row)
        axes.set_title(f"{row + 1}. {title}\n{cost}", fontsize=9)
    _explain(figure)
    return figure


def _draw_layers(axes: Any, layers: Sequence[Segments]) -> None:
    for layer, (colour, width) in zip(layers, _PENS):
        strokes = np.pad(layer.xy, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        axes.plot(*strokes.reshape(-1, 2).T, color=colour, lw=width, solid_capstyle="round")


def _mark(axes: Any, centre: np.ndarray, kind: str) -> None:
    colour, _ = palette.break_kinds()[kind]
    axes.plot(*centre, _MARKERS[kind], color=colour, ms=_MARKER_SIZE, mfc="none", mew=1.6)


def _show(axes: Any, centre: np.ndarray, size: np.ndarray) -> None:
    """Frame a view, and give its width as the scale."""
    xlim, ylim = np.column_stack([centre - size / 2, centre + size / 2])
    axes.set(xlim=xlim, ylim=ylim, aspect="equal", xticks=[], yticks=[])
    axes.set_xlabel(tr("{width} across").format(width=distance(size[0])), fontsize=8)
    for edge in axes.spines.values():
        edge.set_color(palette.CONTEXT)


def _explain(figure: Any) -> None:
    keys = [
        Line2D([], [], color=colour, lw=width, label=name)
        for (colour, width), name in zip(_PENS, (tr("Reference"), tr("Candidate")))
    ] + [
        Line2D([], [], color=colour, lw=0, marker=_MARKERS[kind], mfc="none", mew=1.6, label=label)
        for kind, (colour, label) in palette.break_kinds().items()
    ]
    figure.supxlabel(" ", fontsize=30)  # Leaves room for the legend.
    figure.legend(handles=keys, loc="lower center", ncol=2, frameon=False, fontsize=9)
