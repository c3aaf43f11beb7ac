"""How output layers arrive in the project: named, styled, and lines above areas."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsProcessingLayerPostProcessorInterface

from ..compat import SORTS_OUTPUT_LAYERS
from ..styling import styles

_RANK = "flatnorm/rank"


@dataclass(frozen=True)
class Look:
    style: Callable[[Any], None] = lambda layer: None
    rank: int = 0  #: higher is nearer the top


LOOKS = {
    "CHANGES": Look(styles.changes, 9),
    "RESIDUAL": Look(styles.residual, 6),
    "CANDIDATE_SCORED": Look(styles.scored_candidate, 5),
    "REFERENCE_SCORED": Look(styles.scored_reference, 4),
    "PATCHES": Look(styles.patches, 3),
    "MESH": Look(styles.mesh, 2),
    "REGIONS": Look(styles.scores, 1),
    "TILES": Look(styles.scores, 1),
}
LINE, AREA = Look(styles.plain_line, 6), Look(styles.plain_area, 3)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    """Runs on the main thread, once the layer is in the project."""

    def __init__(self, look: Look, run: int) -> None:
        super().__init__()
        self._look, self._run = look, run

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._look.style(layer)
        layer.triggerRepaint()
        # ``layerSortKey`` alone will not do: QGIS 3.40 reverses it when a layer is selected.
        if context.project():
            self._sort_this_runs_layers(context.project().layerTreeRoot().findLayer(layer.id()))

    def _sort_this_runs_layers(self, node: Any) -> None:
        if node is None:
            return
        node.setCustomProperty(_RANK, f"{self._run}/{self._look.rank}")
        node.setExpanded(True)
        group = node.parent()
        marks = [(str(n.customProperty(_RANK, "")).partition("/"), n) for n in group.children()]
        ours = [
            (i, int(rank), n)
            for i, ((run, _, rank), n) in enumerate(marks)
            if run == str(self._run)
        ]
        # A node's copy goes in before the node goes out, or QGIS would drop its layer.
        for _, _, sibling in sorted(ours, key=lambda item: item[1]):
            group.insertChildNode(ours[0][0], sibling.clone())
            group.removeChildNode(sibling)


#: QGIS owns a post-processor but does not keep its Python half alive.
_finishers: list[_Finisher] = []


def present(job: Any, name: str, layer: str, look: Look) -> None:
    if not job.context.willLoadLayerOnCompletion(layer):
        return
    details = job.context.layerToLoadOnCompletionDetails(layer)
    label = job.algorithm.parameterDefinition(name).description()
    # A name that the user or a model chose stays.
    if details.name in ("", label):
        details.name = f"{label} ({job.subject})"
        details.forceName = True
    if SORTS_OUTPUT_LAYERS:
        details.layerSortKey = look.rank
    _finishers.append(_Finisher(look, job.token))
    details.setPostProcessor(_finishers[-1])
