"""Draw the manual's picture of the review panel, part of the way through the sample's changes."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QMainWindow

from ..plugin import marks
from ..plugin.desktop.review.panel import ReviewPanel
from ..plugin.outputs.project.presentation import LOOKS
from ..plugin.styling import styles
from . import headless
from .pictures import IMAGES, SAMPLE


def _layers(folder: Path) -> list[Any]:
    """The changes, the inputs and the gaps. Files, since the panel warns of a temporary layer."""
    inputs = {}
    for key in ("CANDIDATE", "REFERENCE"):
        inputs[key] = QgsVectorLayer(SAMPLE[key])
        styles.input_lines(inputs[key], dashed=key == "CANDIDATE")
    paths = {key: str(folder / f"{key}.gpkg") for key in ("CHANGES", "PATCHES")}
    headless.run("flatnorm:compare", None, **inputs, **paths)
    outputs = [QgsVectorLayer(path, key.title()) for key, path in paths.items()]
    for key, layer in zip(paths, outputs):
        LOOKS[key].style(layer)
    return list(QgsProject.instance().addMapLayers([outputs[0], *inputs.values(), outputs[1]]))


def _draw(layers: list[Any]) -> None:
    window, canvas = QMainWindow(), QgsMapCanvas()
    canvas.setDestinationCrs(layers[0].crs())
    canvas.enableAntiAliasing(True)
    canvas.setLayers(layers)
    panel = ReviewPanel(canvas, window)
    window.setCentralWidget(canvas)
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
    window.resize(1100, 440)
    window.show()
    QApplication.processEvents()
    panel.review(layers[0])
    for mark in (marks.TO_FIX, marks.FINE, marks.TO_FIX, marks.UNSURE):
        panel.form.marks[mark].trigger()
    # One in the middle of town, with others around it.
    names = [row.values[panel.table.names.index("label")] for row in panel.table.shown]
    panel.form.rows.selectRow(names.index("Glebe Path"))
    canvas.zoomByFactor(3)
    drawn: list[bool] = []
    canvas.mapCanvasRefreshed.connect(lambda: drawn.append(True))
    while not drawn:
        QApplication.processEvents()
    window.grab().save(str(IMAGES / "review.png"))
    panel.dispose()


def main() -> None:
    headless.start()
    font = QApplication.font()
    font.setPixelSize(13)
    QApplication.setFont(font)
    with tempfile.TemporaryDirectory() as folder:
        _draw(_layers(Path(folder)))
        QgsProject.instance().clear()


if __name__ == "__main__":
    main()
