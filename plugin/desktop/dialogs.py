"""Opening our algorithms' dialogs, and getting them out of the way."""

from __future__ import annotations

from typing import Any

from qgis import utils
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QApplication

from ..about import tr
from ..algorithms.base import Algorithm

#: QGIS owns a dialog but does not keep its Python half alive.
_dialogs: list[Any] = []


def open_dialog(name: str, parameters: dict[str, Any], closes: bool = False) -> None:
    """One that ``closes`` goes when its run has succeeded. Parameters it lacks are passed over."""
    if "processing" not in utils.plugins:
        message = tr("Enable the Processing plugin in the Plugin Manager first.")
        utils.iface.messageBar().pushWarning("Flat Norm", message)
        return
    import processing

    dialog = processing.createAlgorithmDialog(f"flatnorm:{name}", parameters)
    _dialogs[:] = [*(other for other in _dialogs if not sip.isdeleted(other)), dialog]
    if closes:
        dialog.algorithmFinished.connect(lambda succeeded, _: succeeded and dialog.close())
    dialog.show()


def put_dialogs_away() -> None:
    """They lie over the middle of the map. A batch's, or one that is not done, is minimized."""
    dialog: Any
    for dialog in QApplication.topLevelWidgets():
        shown = isinstance(dialog, QgsProcessingAlgorithmDialogBase) and dialog.isVisible()
        if shown and isinstance(dialog.algorithm(), Algorithm):
            done = dialog.wasExecuted() and dialog.runButton().isEnabled()
            dialog.close() if done else dialog.showMinimized()
