"""All that the plugin adds to the QGIS window: the menu, the messages and the panel."""

from __future__ import annotations

from typing import Any, Callable

from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt

from ..about import icon, tr
from ..compat import QAction
from ..outputs.project import announcing
from ..outputs.project.announcing import Outcome
from .first_layers import likely_pair, sample_pair, suggest_pair
from .install_action import InstallAction
from .messages import Messages
from .review.panel import ReviewPanel

_MENU = "&Flat Norm"


class Window:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        window = iface.mainWindow()
        self._panel = ReviewPanel(iface.mapCanvas(), window)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._panel)
        self._panel.hide()
        self._messages = Messages(iface.messageBar(), self._panel.review)
        self._messages.told.connect(self._select_result, Qt.ConnectionType.QueuedConnection)
        announcing.openers.append(self._suggest_layers)
        self._actions: list[Any] = []
        self._fill_menu()

    def _fill_menu(self) -> None:
        """In the order of the work: compare, review, transfer."""
        iface, window = self._iface, self._iface.mainWindow()
        install = InstallAction(window)

        def dialog(name: str, layers: Any = likely_pair) -> Callable[[], None]:
            return lambda: self._open(name, layers(iface))

        for name, text, handler in (
            ("Compare", tr("Compare Line Networks…"), dialog("compare")),
            ("Connectivity", tr("Compare Connectivity…"), dialog("connectivity")),
            ("Review", tr("Review Changes"), lambda: self._panel.review(iface.activeLayer())),
            ("Transfer", tr("Transfer Attributes…"), dialog("transfer")),
            ("Sample", tr("Try the Sample…"), dialog("compare", sample_pair)),
            ("Install", tr("Install Missing Packages…"), lambda: install()),
        ):
            action = QAction(icon(), text, window)
            action.setObjectName("flatnorm" + name)
            action.triggered.connect(handler)
            iface.addPluginToMenu(_MENU, action)
            self._actions.append(action)

    def remove(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            action.deleteLater()
        announcing.openers.remove(self._suggest_layers)
        self._messages.close()
        self._panel.dispose()
        self._iface.removeDockWidget(self._panel)
        self._panel.deleteLater()

    def _select_result(self, outcome: Outcome) -> None:
        """Otherwise the next layer added could land in an earlier run's group, switched off."""
        for node in QgsProject.instance().layerTreeRoot().findLayers():
            if node.layerId() in outcome.layers:
                self._iface.setActiveLayer(node.layer())
                return

    def _suggest_layers(self, algorithm: Any) -> None:
        suggest_pair(self._iface, algorithm)

    def _open(self, name: str, parameters: dict[str, Any]) -> None:
        if "processing" not in utils.plugins:
            message = tr("Enable the Processing plugin in the Plugin Manager first.")
            self._iface.messageBar().pushWarning("Flat Norm", message)
            return
        import processing

        self._dialog = processing.createAlgorithmDialog(f"flatnorm:{name}", parameters)
        self._dialog.show()
