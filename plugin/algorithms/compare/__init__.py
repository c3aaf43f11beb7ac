"""``flatnorm:compare``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import POLYGONS
from .. import changes
from .. import parameters as p
from ..base import Algorithm


class Compare(Algorithm):
    in_tiles = "comparetiled"

    def displayName(self) -> str:
        return tr("Compare line networks")

    def keywords(self) -> str:
        return tr("difference,similarity,roads,quality,completeness,missing,extra,change")

    def explanation(self) -> list[str]:
        return [
            tr("Measures how different two line networks are, and shows where."),
            changes.explanation(),
            tr(
                "<b>The score</b> runs from 0 (identical) to 1 (nothing in common). A line that "
                "only one layer has counts with its whole length. Two lines that run side by side "
                "count only with the area between them, divided by the scale."
            ),
            tr(
                "<b>The scale</b> says how far apart two lines can be and still be the same line: "
                "up to about twice the scale. 25 m suits street maps. A larger scale forgives "
                "more."
            ),
            tr(
                "<b>Gaps</b> holds the areas between lines that pair up, and <b>Differences</b> "
                "the line that the score counts in full. <b>Regions</b> are random squares, each "
                "with its own score."
            ),
            tr("Lengths are metres on the ground, whatever the layers' CRS."),
        ]

    def parameters(self) -> list[Any]:
        return [
            *p.pair(),
            p.scale(),
            *p.settings(),
            p.optional(
                p.switch(
                    "ALIGN",
                    tr("Align the candidate first"),
                    tr(
                        "Removes a smooth offset between the layers before comparing. Changes stay "
                        "on the inputs' own lines; gaps and differences follow the moved ones."
                    ),
                    advanced=True,
                )
            ),
            changes.common_ground(),
            *changes.settings(),
            p.count(
                "REGION_COUNT",
                tr("Number of regions"),
                50,
                0,
                tr("Random squares that meet both layers, each scored on its own; 0 for none."),
                advanced=True,
            ),
            p.length(
                "REGION_SIZE", tr("Region size (metres)"), 200, tr("The side of each square."), True
            ),
            p.seed(),
            p.workers(),
            changes.layer(),
            *p.difference_layers(),
            p.sink("REGIONS", tr("Regions"), POLYGONS, tr("The squares, with their scores.")),
            *p.detail_layers(),
            p.report(),
        ]

    def numbers(self) -> dict[str, str]:
        return p.comparison_numbers() | changes.numbers()
