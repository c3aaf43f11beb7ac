import sys

import pytest
from flatnorm.plugin.desktop.review.panel import ReviewPanel
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsMapCanvas


@pytest.fixture
def canvas():
    canvas = QgsMapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    canvas.resize(800, 600)
    canvas.show()
    yield canvas
    canvas.close()


@pytest.fixture
def panel(canvas, monkeypatch):
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append(error))
    panel = ReviewPanel(canvas)
    yield panel
    panel.dispose()
    panel.close()
    QgsProject.instance().clear()
    assert not errors
