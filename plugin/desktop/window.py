"""All that the plugin adds to the QGIS window: the menu, the messages and the panel."""

from __future__ import annotations

import html
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt

from ..about import icon, tr
from ..compat import QAction
from ..outputs.project import announcing
from ..outputs.project.announcing import Outcome
from ..outputs.project.grouping import fetch_veil
from .dialogs import open_dialog, put_dialogs_away
from .first_layers import likely_pair, sample_pair, suggest_pair
from .install_action import InstallAction
from .messages import Messages
from .review.panel import ReviewPanel
from .tracing import Tracing

_MENU = "&Flat Norm"


class Window:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        window = iface.mainWindow()
        self._panel = ReviewPanel(iface.mapCanvas(), window)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._panel)
        self._panel.hide()
        self._messages = Messages(iface.messageBar(), self._panel.review, self._panel.runner)
        self._tracing = Tracing(iface.mapCanvas(), lambda: self._panel.session.layer)
        self._panel.begun.connect(self._begin_review)
        self._panel.runner.failed.connect(self._say_failure)
        self._messages.told.connect(self._select_result, Qt.ConnectionType.QueuedConnection)
        announcing.openers.append(self._suggest_layers)
        self._actions: list[Any] = []
        self._fill_menu()

    def _fill_menu(self) -> None:
        """In the order of the work: find, review, put right."""
        iface, window = self._iface, self._iface.mainWindow()
        install = InstallAction(window)

        def dialog(name: str, layers: Any = likely_pair) -> Callable[[], None]:
            return lambda: open_dialog(name, layers(iface))

        for name, text, handler in (
            ("Compare", tr("Compare Line Networks…"), dialog("compare")),
            ("Connectivity", tr("Compare Connectivity…"), dialog("connectivity")),
            ("Match", tr("Match Features…"), dialog("match")),
            ("Review", tr("Review"), lambda: self._panel.review(iface.activeLayer())),
            ("Align", tr("Align Networks…"), dialog("align")),
            ("Merge", tr("Merge Two Networks…"), dialog("merge")),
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
        self._tracing.remove()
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

    def _begin_review(self, layer: Any) -> None:
        """The selection tools work on the active layer."""
        put_dialogs_away()
        fetch_veil(QgsProject.instance(), layer)
        self._iface.setActiveLayer(layer)

    def _say_failure(self, cause: str) -> None:
        """A remedy in the message bar can fail while the panel is closed."""
        if not self._panel.isUserVisible():
            self._iface.messageBar().pushWarning("Flat Norm", html.escape(cause, quote=False))
