"""Charts for the reports, on figures of their own so that pyplot's state is never touched."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from ...core.studies import Stability
from ..about import tr
from ..styling import palette

#: For scores; for that of the whole networks; and for the lines that they are read against.
_INK, _WHOLE, _GUIDE = palette.SCORES[3], "black", "#777777"


def _panels(count: int, height: float = 2.9, **shared: Any) -> tuple[Any, list[Any]]:
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure = Figure(figsize=(9, height * rows + 0.3), constrained_layout=True)
    panels = list(figure.subplots(rows, columns, squeeze=False, **shared).ravel())
    for axes in panels:
        for side in ("top", "right"):
            axes.spines[side].set_visible(False)
        axes.tick_params(labelsize=8)
    for spare in panels[count:]:
        spare.set_visible(False)
    return figure, panels[:count]


def _legend_below(figure: Any, axes: Any) -> None:
    figure.legend(
        *axes.get_legend_handles_labels(), loc="lower center", ncol=4, frameon=False, fontsize=9
    )
    figure.supxlabel(" ", fontsize=16)  # Leaves room for the legend.


def histograms(groups: Sequence[tuple[str, np.ndarray, float | None]]) -> Any:
    """A panel for each title, its scores, and the score of the whole if it is known."""
    figure, panels = _panels(len(groups))
    for axes, (title, scores, whole) in zip(panels, groups):
        mean, spread = scores.mean(), scores.std()
        axes.axvspan(
            mean - spread, mean + spread, color="#e8e8e8", label=tr("± one standard deviation")
        )
        axes.hist(scores, np.linspace(0, 1, 21), color=palette.SCORES[2], edgecolor="white")
        axes.axvline(mean, color=_GUIDE, label=tr("Mean of the regions"))
        if whole is not None:
            axes.axvline(whole, color=_WHOLE, linestyle="--", lw=2, label=tr("Whole networks"))
        axes.set(xlim=(-0.02, 1.02), xlabel=tr("Score"), ylabel=tr("Regions"))
        axes.set_title(f"{title}: {mean:.3f} ± {spread:.3f}", fontsize=10)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _legend_below(figure, panels[0])
    return figure


def score_against_density(
    density: np.ndarray, score: np.ndarray, whole: tuple[float, float] | None
) -> Any:
    figure, (axes,) = _panels(1, 3.6)
    axes.scatter(density, score, s=18, c=_INK, alpha=0.6, linewidths=0, label=tr("Region"))
    axes.axhline(score.mean(), color=_GUIDE, lw=0.8, label=tr("Mean of the regions"))
    if whole:
        axes.scatter(*whole, s=200, c=_WHOLE, marker="*", label=tr("Whole networks"), zorder=3)
    axes.set(xlabel=tr("Length of line ÷ half the region's side, |T|/ε"), ylabel=tr("Score"))
    axes.set(ylim=(-0.04, 1.04), xscale="log")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    _legend_below(figure, axes)
    return figure


def sweep_curves(table: dict[str, np.ndarray], filled: float | None) -> Any:
    figure, (score, parts, area) = _panels(3, 3.1)
    scales = table["scale_m"]
    score.plot(scales, table["score"], "o-", color=_INK, ms=4, clip_on=False)
    score.set(ylabel=tr("Score"), ylim=(0, 1))
    for values, style, colour, label in (
        (table["flat_norm"], "o-", _INK, tr("Flat norm")),
        (table["resid_m"], "s--", _GUIDE, tr("Its length part")),
        (table["patch_m2"] / scales, "^:", palette.BETWEEN, tr("Its area part")),
    ):
        parts.plot(scales, values / 1000, style, color=colour, ms=4, label=label)
    parts.set(ylabel=tr("Kilometres"), ylim=(0, None))
    area.plot(scales, table["patch_m2"] / 1e4, "^:", color=palette.BETWEEN, ms=4)
    area.set(ylabel=tr("Area of the gaps (hectares)"), ylim=(0, None))
    for axes in (score, parts, area):
        axes.set(xscale="log", xlabel=tr("Scale (m)"))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set_xticks(scales[:: len(scales) // 7 + 1])
        if filled:
            axes.axvline(filled, color=_GUIDE, lw=1, label=tr("Gaps filled"))
    _legend_below(figure, parts)
    return figure


def trial_scatter(study: Stability) -> Any:
    """Percentage changes; or, if a base is 0, the values themselves."""
    trials, radii = study.trials, np.unique(study.trials["radius_m"])
    figure, panels = _panels(len(radii), 3.1, sharex=True, sharey=True)
    x, y, base = trials["haus_pct"], trials["score_pct"], (0.0, 0.0)
    labels = tr("Change in Hausdorff distance (%)"), tr("Change in score (%)")
    if np.isnan(x).any() or np.isnan(y).any():
        x, y, base = trials["hausdorff"], trials["score"], (study.hausdorff, study.score)
        labels = tr("Hausdorff distance (m)"), tr("Score")
    for axes, radius in zip(panels, radii):
        own = trials["radius_m"] == radius
        axes.axvline(base[0], color=_GUIDE, lw=0.8, linestyle="--", label=tr("No perturbation"))
        axes.axhline(base[1], color=_GUIDE, lw=0.8, linestyle="--")
        axes.scatter(x[own], y[own], s=18, c=_INK, alpha=0.7, linewidths=0, label=tr("Trial"))
        axes.set(xlabel=labels[0], ylabel=labels[1])
        axes.set_title(tr("Radius {:g} m").format(radius), fontsize=10)
    _legend_below(figure, panels[0])
    return figure


def noise_against_radius(study: Stability) -> Any:
    figure, (axes,) = _panels(1, 3.6)
    trials, radii = study.trials, np.unique(study.trials["radius_m"])
    bounds = [trials["bound"][trials["radius_m"] == radius].max() for radius in radii]
    axes.scatter(
        trials["radius_m"],
        trials["noise"],
        s=18,
        c=_INK,
        alpha=0.5,
        linewidths=0,
        label=tr("Noise alone, each trial"),
    )
    axes.plot(radii, bounds, "v:", color=_GUIDE, label=tr("Upper bound for simple curves"))
    axes.axhline(study.score, color=_WHOLE, lw=2, label=tr("The networks' score"))
    axes.set(xlabel=tr("Radius (m)"), ylabel=tr("Score"), xlim=(0, None), ylim=(0, None))
    _legend_below(figure, axes)
    return figure
