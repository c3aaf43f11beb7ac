"""What the panel says of a layer, and of what it cannot do."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer

from ...about import tr
from ...marks.layers import is_reviewable, output_of
from ...outputs.project.stored_run import stored_run
from . import marks


def standing(layer: Any) -> str:
    """What stands in the way of marks, or what the user must do so that they last."""
    if layer is None:
        return tr(
            "No layer to review. Run a comparison, a match or a merge, or add its layer of "
            "changes, breaks, matches or doubts to the project."
        )
    if obstacle := marks.obstacle(layer):
        return obstacle
    if layer.providerType() == "memory":
        return tr(
            "This layer is temporary: its marks last only if you save the project, or the layer."
        )
    if layer.isEditable():
        return tr("This layer is being edited. Marks are saved when you save its edits.")
    return ""


def on_opening(asked: Any, opened: Any) -> str:
    """The layer that was asked for is the active one, and may be anything."""
    if isinstance(asked, QgsVectorLayer) and output_of(asked) and not is_reviewable(asked):
        message = tr(
            "“{name}” cannot be reviewed: it lacks the fields “rank” or “review”, as matches of "
            "version 1.1 do. Run its algorithm again."
        )
        return message.format(name=asked.name())
    if opened is None or output_of(opened) != "MATCHES":
        return ""
    words = [tr("Mark a wrong pair to fix. For a pair that is absent, draw a link in this layer.")]
    if stored_run(opened) is None:
        words.append(tr("Its two networks are not known, so only the link is lit."))
    return " ".join(words)
