"""The plugin as QGIS sees it: a provider, and in the desktop a menu and a panel."""

from __future__ import annotations

import gc
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .about import RESOURCES
from .algorithms.base import Algorithm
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
            _rehouse_algorithms(self._provider)
            QgsApplication.processingRegistry().removeProvider("flatnorm")
            self._provider = None
        QCoreApplication.removeTranslator(self._translator)


def _rehouse_algorithms(leaving: Any) -> None:
    """Give the algorithms of open dialogs, models and running tasks a provider that stays.

    QGIS deletes a provider that is removed, and would crash when one of them next asked for it.
    """
    if sip.isdeleted(leaving):
        return
    # By ``type``, since ``isinstance`` would wake other packages' lazy objects.
    alive = [x for x in gc.get_objects() if issubclass(type(x), Algorithm) and not sip.isdeleted(x)]
    registered = leaving.algorithms()
    if in_use := [algorithm for algorithm in alive if algorithm not in registered]:
        stand_in = FlatNormProvider()
        sip.transferto(stand_in, None)  # Never freed: it must outlive this module.
        for algorithm in in_use:
            algorithm.setProvider(stand_in)
