"""Choosing a rule for each field, in the dialog, in a batch and in the model designer."""

import processing
from layers import layer
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtWidgets import QTableWidget
from user import enable, picture, project, run_and_wait, seen, tell


def along(y):
    return f"LineString (680200 {5_000_000 + y}, 681200 {5_000_000 + y})"


def transfer():
    return QgsApplication.processingRegistry().createAlgorithmById("flatnorm:transfer")


def in_the_dialog():
    fields = "field=name:string&field=aadt:integer&field=limit:integer"
    rows = [["High Road", 500, 50], ["High Road", 700, 60]]
    counts = layer([along(7), along(-7)], name="counts", fields=fields, rows=rows)
    roads = layer([along(0)], name="roads", fields="field=width:double", rows=[[9]])
    project.addMapLayers([counts, roads])
    given = {"TARGET": roads.id(), "FIELD_RULES": "AADT=3", "SOURCE": counts.id()}
    dialog = processing.createAlgorithmDialog("flatnorm:transfer", given)
    dialog.resize(1000, 900)
    dialog.show()
    table = dialog.mainWidget().findChild(QTableWidget)

    def shown():
        rows = range(table.rowCount())
        return [[table.item(row, 0).text(), table.cellWidget(row, 1).currentData()] for row in rows]

    seen["at first"] = shown()
    table.cellWidget(2, 1).setCurrentIndex(table.cellWidget(2, 1).findText("Greatest"))
    picture(dialog, "transfer")
    run_and_wait(dialog)
    (output,) = project.mapLayersByName("With attributes (roads vs counts)")
    seen["values"] = next(output.getFeatures()).attributes()[:4]
    dialog.setParameters({"SOURCE": roads.id()})
    seen["another source"] = [shown(), dialog.createProcessingParameters()["FIELD_RULES"] or ""]
    dialog.close()


def as_text():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model = QgsProcessingModelAlgorithm()
    step, batch = ModelerParametersDialog(transfer(), model), BatchAlgorithmDialog(transfer())
    wrappers = [step.widget.widget.wrappers["FIELD_RULES"], batch.mainWidget().wrappers[0][4]]
    seen["elsewhere"] = [type(wrapper).__name__ for wrapper in wrappers]


tell(enable, in_the_dialog, as_text)
