"""Working the panel outside the desktop."""

from qgis.core import QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication


def review(panel, layer):
    panel.review(QgsProject.instance().addMapLayer(layer))
    settle()
    return layer


def settle():
    QApplication.processEvents()
    QApplication.processEvents()


def type_in(panel, keys):
    QTest.keyClicks(panel.form.rows, keys)
