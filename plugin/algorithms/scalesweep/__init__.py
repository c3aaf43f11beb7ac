"""``flatnorm:scalesweep``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import TABLE
from .. import parameters as p
from ..base import Algorithm


class ScaleSweep(Algorithm):
    def displayName(self) -> str:
        return tr("Sweep scales")

    def keywords(self) -> str:
        return tr("scale,multiscale,curve,tolerance,choose")

    def explanation(self) -> list[str]:
        return [
            tr("Compares two networks at many scales, to help you choose one."),
            tr(
                "As the scale grows, more lines pair up: the unmatched length falls and the area "
                "of the gaps rises. The log says at which scale the gaps are filled, which is "
                "where the unmatched length levels off. Compare at that scale or above."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            *p.pair(),
            p.text(
                "SCALES",
                tr("Scales (metres)"),
                None,
                tr(
                    "Such as: 5, 10, 25, 50. Left empty, they are chosen from the gaps "
                    "between the layers."
                ),
            ),
            *p.settings(),
            p.sink("TABLE", tr("Scores by scale"), TABLE, tr("A row for each scale.")),
            p.report(),
        ]

    def numbers(self) -> dict[str, str]:
        return {"FILL_SCALE": tr("Scale at which the gaps are filled (m)")}
