"""``flatnorm:exporttasks``."""

from __future__ import annotations

from typing import Any

from qgis import core

from ...about import tr
from ...compat import LINES, POINTS
from ...marks import DONE, FINE, TO_FIX, UNMARKED, UNSURE
from .. import parameters as p
from ..base import Algorithm

#: The choices of ``MARKS``, which scripts give by name in any language, and the mark of each.
MARKS = {TO_FIX: TO_FIX, FINE: FINE, UNSURE: UNSURE, DONE: DONE, "unmarked": UNMARKED}


class ExportTasks(Algorithm):
    meshes = False

    def displayName(self) -> str:
        return tr("Export tasks")

    def keywords(self) -> str:
        return tr("JOSM,MapRoulette,OpenStreetMap,OSM,GeoJSON,review,to do,hand over")

    def explanation(self) -> list[str]:
        return [
            tr("Hands the marked rows of a review to JOSM or MapRoulette, as a GeoJSON file."),
            tr(
                "It takes a layer of <b>Changes</b>, <b>Breaks</b>, <b>Matches</b> or "
                "<b>Doubts</b>. Each task has its row's fields, and an <i>instruction</i> that "
                "says in plain words what differs and what to do, with your note."
            ),
            tr(
                "In <b>JOSM</b>, open the file beside your data, and do not upload it. In "
                "<b>MapRoulette</b>, upload it as a challenge's GeoJSON, and put {{instruction}} "
                "in the challenge's instructions."
            ),
        ]

    def parameters(self) -> list[Any]:
        rows = core.QgsProcessingParameterFeatureSource(
            "INPUT", tr("Reviewed layer"), [POINTS, LINES]
        )
        marks = core.QgsProcessingParameterEnum(
            "MARKS", tr("Marks to export"), list(MARKS), True, TO_FIX, usesStaticStrings=True
        )
        file = core.QgsProcessingParameterFileDestination(
            "OUTPUT", tr("Tasks"), tr("GeoJSON files (*.geojson *.json)")
        )
        help = tr("What the instructions call that layer, such as OpenStreetMap.")
        return [
            p.described(rows, tr("Changes, Breaks, Matches or Doubts, in any CRS.")),
            p.described(marks, tr("A row with any of these marks becomes a task.")),
            p.text("REFERENCE_NAME", tr("Name of the reference"), None, help),
            p.text("CANDIDATE_NAME", tr("Name of the candidate"), None, help),
            p.described(file, tr("A GeoJSON file in longitude and latitude, as RFC 7946 has it.")),
        ]

    def numbers(self) -> dict[str, str]:
        return {"TASK_COUNT": tr("Tasks")}

    def checkParameterValues(self, parameters: Any, context: Any) -> tuple[bool, str]:
        """The run reads ``MARKS`` itself, by name or by number, and says what is wrong."""
        return super().checkParameterValues({**parameters, "MARKS": TO_FIX}, context)
