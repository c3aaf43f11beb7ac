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


@pytest.fixture
def dialogs(monkeypatch):
    """The dialogs that were asked for, which only the whole desktop can open."""
    asked = []
    note = lambda name, parameters, closes=False: asked.append((name, parameters))  # noqa: E731
    monkeypatch.setattr("flatnorm.plugin.desktop.dialogs.open_dialog", note)
    return asked
