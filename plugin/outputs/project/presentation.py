"""How output layers arrive in the project: named, styled, and in one group for each run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsProject

from ...styling import styles
from .announcing import Outcome, announce, tell
from .grouping import RUN, add_veil, gather, mark_as_result, set_apart


@dataclass(frozen=True)
class Look:
    style: Callable[[Any], None] = lambda layer: None
    rank: int = 0  #: higher is nearer the top
    yields_to: tuple[str, ...] = ()  #: the layer arrives switched off with any of these outputs
    veiled: bool = False  #: if it arrives switched on, the map beneath its group is faded


_LINE_BY_LINE = ("CHANGES", "PATCHES", "RESIDUAL")
LOOKS = {
    "CHANGES": Look(styles.changes, 9, veiled=True),
    "BREAKS": Look(styles.breaks, 9, veiled=True),
    "MATCHES": Look(styles.matches, 9, veiled=True),
    "DOUBTS": Look(styles.doubts, 9),
    "CANDIDATE_SCORED": Look(styles.scored_candidate, 8),
    "REFERENCE_SCORED": Look(styles.scored_reference, 7),
    "PATCHES": Look(styles.patches, 4),
    "RESIDUAL": Look(styles.residual, 3, yields_to=("CHANGES",), veiled=True),
    "MESH": Look(styles.mesh, 2),
    "REGIONS": Look(styles.scores, 1, yields_to=_LINE_BY_LINE),
    "TILES": Look(styles.scores, 1, yields_to=_LINE_BY_LINE),
}
LINE, AREA = Look(styles.plain_line, 6), Look(styles.plain_area, 3)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    """Runs on the main thread, once the layer is in the project."""

    def __init__(self, name: str, look: Look, outcome: Outcome) -> None:
        super().__init__()
        self._name, self._look, self._outcome = name, look, outcome

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        outcome = self._outcome
        if layer.isSpatial():  # A spreadsheet has no renderer.
            self._look.style(layer)
        layer.triggerRepaint()
        layer.setCustomProperty(RUN, outcome.run)
        self._place(layer, context.project() or QgsProject.instance())
        outcome.layers.append(layer.id())
        tell(outcome)
        if feedback is not None and len(outcome.layers) == len(outcome.expected):
            # Processing has since filled the log with its dictionary of results.
            for sentence in outcome.verdict:
                feedback.pushInfo(sentence)
            for warning in outcome.warnings:
                feedback.pushWarning(warning)

    def _place(self, layer: Any, project: Any) -> None:
        root, outcome = project.layerTreeRoot(), self._outcome
        if (node := root.findLayer(layer.id())) is None:
            return
        shown = outcome.expected.isdisjoint(self._look.yields_to)
        node.setItemVisibilityChecked(shown)
        mark_as_result(node, self._look.rank)
        outcome.stored.store(node, self._name)
        if outcome.score or len(outcome.expected) > 1 or self._look.veiled:
            group = gather(node, root, outcome, self._look.rank)
            if shown and self._look.veiled and layer.isSpatial():
                add_veil(project, group, layer.crs())
        else:
            set_apart(node, root)


#: QGIS owns a post-processor but does not keep its Python half alive.
_finishers: list[_Finisher] = []


def present(job: Any, name: str, layer: str, look: Look) -> None:
    outcome = announce(job)
    if not job.context.willLoadLayerOnCompletion(layer):
        return
    details = job.context.layerToLoadOnCompletionDetails(layer)
    label = job.algorithm.parameterDefinition(name).description()
    # A name that the user or a model chose stays.
    if details.name in ("", label):
        details.name = f"{label} ({job.subject})"
        details.forceName = True
    outcome.expected.add(name)
    _finishers.append(_Finisher(name, look, outcome))
    details.setPostProcessor(_finishers[-1])
