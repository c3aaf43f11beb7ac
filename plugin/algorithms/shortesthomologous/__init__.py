"""``flatnorm:shortesthomologous``."""

from __future__ import annotations

from typing import Any

from ...about import tr
from ...compat import LINES, POLYGONS
from .. import parameters as p
from ..base import HOMOLOGY, Algorithm


class ShortestHomologous(Algorithm):
    section = HOMOLOGY

    def displayName(self) -> str:
        return tr("Shortest lines around obstacles")

    def keywords(self) -> str:
        return tr("ohcp,homologous,taut,string,route,convex hull,shortest")

    def explanation(self) -> list[str]:
        return [
            tr(
                "Pulls each line tight, keeping its ends and the way it winds around the obstacles."
            ),
            tr(
                "A route becomes a taut string, and a loop around one obstacle becomes its convex "
                "hull. A loop around nothing vanishes. Where it is shorter, a result splits into "
                "a line and separate loops. Parts inside an obstacle stay where they are."
            ),
        ]

    def parameters(self) -> list[Any]:
        return [
            p.lines("INPUT", tr("Lines"), tr("Routes or loops. Each is shortened on its own.")),
            p.obstacles(advanced=False),
            p.measure_crs(),
            p.workers(),
            p.sink(
                "OUTPUT",
                tr("Shortest lines"),
                LINES,
                tr("A feature for each input feature, with its fields."),
            ),
            p.sink(
                "PATCHES",
                tr("Swept area"),
                POLYGONS,
                tr("The areas between each line and its shortest form."),
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return {"LENGTH": tr("Total length of the shortest lines (m)")}
