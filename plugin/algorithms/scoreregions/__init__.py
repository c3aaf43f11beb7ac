"""``flatnorm:scoreregions``."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterNumber

from ...about import tr
from ...compat import DOUBLE, POLYGONS
from .. import parameters as p
from ..base import Algorithm


class ScoreRegions(Algorithm):
    def displayName(self) -> str:
        return tr("Score regions")

    def keywords(self) -> str:
        return tr("districts,grid,squares,sample,local,statistics,zonal")

    def explanation(self) -> list[str]:
        return [
            tr(
                "Scores two networks region by region: in random squares, a grid or your own "
                "polygons."
            ),
            tr(
                "Each region is scored at each scale, from 0 (identical) to 1 (nothing in "
                "common). Lines up to about twice the scale apart pair up."
            ),
            tr(
                "Random squares always meet both layers. In a grid or polygon, a region that only "
                "one layer meets scores close to 1, and an empty one has no score."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            *p.pair(),
            p.choice(
                "MODE",
                tr("Regions"),
                [tr("Random squares"), tr("Grid"), tr("Polygons")],
                tr("Where the regions come from."),
            ),
            p.polygons(
                "POLYGONS",
                tr("Polygons"),
                tr(
                    "Districts, feeders or other regions, for the Polygons choice. "
                    "Their fields are kept."
                ),
            ),
            p.count(
                "REGION_COUNT",
                tr("Random squares of each size"),
                50,
                1,
                tr("Exactly this many are drawn for each size."),
                advanced=True,
            ),
            p.text(
                "SIZES",
                tr("Sizes (metres)"),
                "200",
                tr("The sides of the squares or grid cells, such as: 100, 200"),
            ),
            p.text(
                "SCALES",
                tr("Scales (metres)"),
                "25",
                tr("Each region is scored at each of these, such as: 10, 25, 50"),
            ),
            p.described(
                QgsProcessingParameterNumber(
                    "THRESHOLD", tr("Similar up to a score of"), DOUBLE, 0.3, minValue=0, maxValue=1
                ),
                tr("γ: a region with a score up to this is marked as similar."),
                advanced=True,
            ),
            *p.settings(),
            p.switch(
                "WHOLE_SEGMENTS",
                tr("Keep whole segments"),
                tr(
                    "Keep each segment that touches a region unclipped, as the published study did."
                ),
                advanced=True,
            ),
            p.seed(),
            p.workers(),
            p.sink("REGIONS", tr("Regions"), POLYGONS, tr("A feature for each region and scale.")),
            p.report(),
        ]

    def numbers(self) -> dict[str, str]:
        return {"MEAN_SCORE": tr("Mean score"), "STD_SCORE": tr("Standard deviation of the scores")}
