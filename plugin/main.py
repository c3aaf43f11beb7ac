"""The plugin as QGIS sees it: a provider and a small menu."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .about import RESOURCES, icon, tr
from .compat import QAction
from .desktop.install_action import InstallAction
from .packages import dependencies
from .provider import FlatNormProvider
from .styling import styles

_MENU = "&Flat Norm"


class FlatNormPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: FlatNormProvider | None = None
        self._actions: list[Any] = []
        self._translator = QTranslator()
        if self._translator.load(f"flatnorm_{QgsApplication.locale()}", str(RESOURCES / "i18n")):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        if self._provider is None:
            dependencies.activate()
            self._provider = FlatNormProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        window = self._iface.mainWindow()
        install = InstallAction(window)
        for name, text, handler in (
            ("Compare", tr("Compare Line Networks…"), lambda: self._open_compare({})),
            ("Sample", tr("Try the Sample…"), self._open_sample),
            ("Install", tr("Install Missing Packages…"), lambda: install()),
        ):
            action = QAction(icon(), text, window)
            action.setObjectName("flatnorm" + name)
            action.triggered.connect(handler)
            self._iface.addPluginToMenu(_MENU, action)
            self._actions.append(action)

    def unload(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            action.deleteLater()
        self._actions.clear()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("flatnorm")
            self._provider = None
        QCoreApplication.removeTranslator(self._translator)

    def _open_sample(self) -> None:
        project, layers = QgsProject.instance(), {}
        for key, name in (
            ("REFERENCE", tr("Sample reference")),
            ("CANDIDATE", tr("Sample candidate")),
        ):
            path = str(RESOURCES / "sample" / f"{key.lower()}.geojson")
            layer = next((x for x in project.mapLayers().values() if x.source() == path), None)
            if layer is None:
                layer = QgsVectorLayer(path, name, "ogr")
                layer.setReadOnly(True)
                styles.input_lines(layer, dashed=key == "CANDIDATE")
                project.addMapLayer(layer)
            layers[key] = layer
        self._iface.setActiveLayer(layers["CANDIDATE"])
        self._iface.zoomToActiveLayer()
        self._open_compare(layers)

    def _open_compare(self, parameters: dict[str, Any]) -> None:
        from qgis import utils

        if "processing" not in utils.plugins:
            message = tr("Enable the Processing plugin in the Plugin Manager first.")
            self._iface.messageBar().pushWarning("Flat Norm", message)
            return
        import processing

        self._dialog = processing.createAlgorithmDialog("flatnorm:compare", parameters)
        self._dialog.show()
