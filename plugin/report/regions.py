"""The sections on regions, which two reports share."""

from __future__ import annotations

import numpy as np

from ...core.geometry import Features, bounds
from ...core.studies import Study, well_filled
from ..about import tr
from ..wording import distance
from . import charts, maps
from .page import Page

#: For each scale: the score of the whole networks, and their total length.
Wholes = dict[float, tuple[float, float]]


def add_region_sections(
    page: Page, study: Study, regions: Features, wholes: Wholes, by_size: bool
) -> None:
    """``regions`` all have scores. Where one scale must stand for all, it is the first."""
    scales, first = list(dict.fromkeys(regions["scale_m"].tolist())), regions["scale_m"][0]
    scores = {scale: score for scale, (score, _) in wholes.items()}
    groups = [
        (
            tr("Scale {:g} m").format(scale),
            regions["score"][regions["scale_m"] == scale],
            scores.get(scale),
        )
        for scale in scales
    ]
    page.section(
        tr("Scores of the regions"),
        tr("A wide spread means that the networks agree in some places and not in others."),
        charts.histograms(groups),
    )
    regions = regions.take(np.flatnonzero(regions["scale_m"] == first))
    at_scale = tr("At a scale of {:g} m.").format(first)
    sizes = np.unique(regions["size_m"])
    if by_size and len(sizes) > 1:
        groups = [
            (
                tr("Side {:g} m").format(size),
                regions["score"][regions["size_m"] == size],
                scores.get(first),
            )
            for size in sizes
        ]
        page.section(tr("Scores by region size"), at_scale, charts.histograms(groups))

    low, high = bounds(*(layer.segments for layer in study.layers))
    whole = (wholes[first][1] / ((high - low).max() / 2), scores[first]) if wholes else None
    page.section(
        tr("Score against the amount of line"),
        at_scale + " " + tr("Regions with little line tend to extreme scores."),
        charts.score_against_density(regions["density"], regions["score"], whole),
    )
    _add_gallery(page, study, regions, scores.get(first, regions["score"].mean()), at_scale)


def _add_gallery(
    page: Page, study: Study, regions: Features, typical: float, at_scale: str
) -> None:
    count, regions = len(regions), regions.take(well_filled(regions["density"]))
    score, rows, shown = regions["score"], [], np.zeros(len(regions), bool)
    for title, key in (
        (tr("Best"), score),
        (tr("Worst"), -score),
        (tr("Typical"), abs(score - typical)),
    ):
        row = []
        for index in np.lexsort((-regions["density"], key.round(6), shown))[:3]:
            shown[index] = len(regions) >= 9  # With enough to choose from, none is shown twice.
            shape = regions.geometries[index]
            label = tr("{rank}: region {id}, score {score:.3f}").format(
                rank=title, id=regions["region_id"][index], score=score[index]
            )
            length = regions["ref_m"][index] + regions["cand_m"][index]
            label += "\n" + tr("{} of line").format(distance(length))
            patches = study.compare(shape, regions["scale_m"][index]).patches
            row.append((label, shape, study.contents(shape)[:2], patches))
        rows.append(row)
    note = tr("Typical regions score closest to the whole.")
    if count > len(regions):
        left_out = tr("Nearly empty ones are left out: {few:,} of {count:,}.")
        note += " " + left_out.format(few=count - len(regions), count=count)
    page.section(tr("Best, worst and typical regions"), f"{at_scale} {note}", maps.gallery(rows))
