"""Working the panel outside the desktop."""

from flatnorm.plugin.outputs.project.stored_run import results_named, stored_run
from layers import TEMPORARY
from qgis.core import QgsMapLayer, QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication


def review(panel, layer):
    panel.review(QgsProject.instance().addMapLayer(layer))
    settle()
    return layer


def choose(box, value):
    box.setCurrentIndex(box.findData(value))
    box.activated.emit(box.currentIndex())


def loaded(algorithm, *outputs, **parameters):
    """Run it as a dialog does, on layers in the project. Gives the outputs' layers."""
    import processing  # on the path only once the fixtures have run

    project = QgsProject.instance()
    project.addMapLayers([x for x in parameters.values() if isinstance(x, QgsMapLayer)])
    for name in outputs:
        parameters[name] = QgsProcessingOutputLayerDefinition(
            parameters.get(name, TEMPORARY), project
        )
    processing.runAndLoadResults(f"flatnorm:{algorithm}", parameters)
    return {name: results_named(name)[0] for name in outputs}


def run_again(panel, remedy=None):
    """Gives what the panel then says."""
    if remedy:
        panel.runner.start(stored_run(panel.session.layer), remedy)
    else:
        panel.form.steps.again.click()
    while panel.runner.busy:
        QTest.qWait(5)
    settle()
    return panel.form.notice.text()


def settle():
    QApplication.processEvents()
    QApplication.processEvents()


def type_in(panel, keys):
    QTest.keyClicks(panel.form.rows, keys)
