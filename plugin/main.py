"""The plugin as QGIS sees it: a provider, and in the desktop a menu and a panel."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .about import RESOURCES
from .packages import dependencies
from .provider import FlatNormProvider


class FlatNormPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: FlatNormProvider | None = None
        self._window: Any = None
        self._translator = QTranslator()
        if self._translator.load(f"flatnorm_{QgsApplication.locale()}", str(RESOURCES / "i18n")):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        if self._provider is None:
            dependencies.activate()
            self._provider = FlatNormProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        # Imported here, since ``qgis_process`` loads the plugin too and has no window.
        from .desktop.window import Window

        self.initProcessing()
        self._window = Window(self._iface)

    def unload(self) -> None:
        if self._window is not None:
            self._window.remove()
            self._window = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("flatnorm")
            self._provider = None
        QCoreApplication.removeTranslator(self._translator)
