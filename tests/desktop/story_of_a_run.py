"""From enabling the plugin, through a run, a batch and a model, to reloading it."""

import sys
from pathlib import Path

import processing
from findings import current_rank, marks_in, on_disk
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsDataProvider,
    QgsFeatureRequest,
    QgsProcessingModelAlgorithm,
)
from qgis.PyQt.QtWidgets import QApplication, QPushButton, QTextEdit
from user import (
    FOLDER,
    algorithm_ids,
    enable,
    focus,
    iface,
    log_of,
    menu_entry,
    message,
    messages,
    open_from_menu,
    panel,
    picture,
    picture_of_window,
    press,
    project,
    run_and_wait,
    seen,
    tell,
    tree,
    wait,
)

inputs = {}


def note_message(name):
    texts, buttons = message()
    seen[name] = {"texts": texts, "buttons": list(buttons)}
    return buttons


def start():
    before = set(sys.modules)
    enable()
    seen["imported at start"] = sorted({n.partition(".")[0] for n in set(sys.modules) - before})
    seen["algorithms"] = algorithm_ids()
    for name in algorithm_ids():
        dialog = processing.createAlgorithmDialog(name)
        dialog.resize(900, 900)
        dialog.show()
        picture(dialog, name.partition(":")[2])
        dialog.close()


def run_the_sample():
    dialog = open_from_menu("Sample")
    for key in ("REFERENCE", "CANDIDATE"):
        (inputs[key],) = project.mapLayersByName(f"Sample {key.lower()}")
    inputs["CANDIDATE"].setName("<b>Survey</b>")
    seen["log"] = run_and_wait(dialog)
    picture(dialog, "log")
    dialog.close()
    buttons = note_message("message")
    seen["tree"] = tree()
    picture_of_window("desktop")
    buttons["Review"].click()
    seen["reviewing"] = (
        wait(panel().form.layers.currentText),
        current_rank(panel()),
        len(messages()),
    )
    picture_of_window("review")


def save_in_mid_review():
    """As Make Permanent does, once it has asked for a file."""
    layer, path = panel().session.layer, FOLDER / "kept.gpkg"
    focus(panel().form.rows)
    press("1")
    on_disk(layer, path)
    layer.setDataSource(str(path), layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    wait(lambda: "temporary" not in panel().form.notice.text())
    press("2")
    seen["marks in the saved layer"] = marks_in(path)


def run_again():
    """With a result selected, which is where QGIS would put the new layers."""
    iface.setActiveLayer(project.layerTreeRoot().findLayers()[1].layer())
    dialog = open_from_menu("Compare")
    chosen = dialog.createProcessingParameters()
    seen["offered"] = [layer.name() for layer in map(source_of, (chosen[k] for k in inputs))]
    dialog.setParameters(chosen | {"SCALE": 5, "REPORT": str(FOLDER / "report.html")})
    run_and_wait(dialog)
    dialog.close()
    note_message("second message")
    seen["second tree"] = tree()
    view, group = iface.layerTreeView(), project.layerTreeRoot().children()[0]
    seen["top result is active"] = iface.activeLayer() is group.children()[0].layer()
    seen["unfolded"] = [view.isExpanded(view.node2index(n)) for n in (group, *group.children())]
    iface.messageBar().clearWidgets()


def transfer_from_the_toolbox():
    """Twice: the first run's result must not be offered as an input of the second."""
    seen["toolbox"] = []
    for _ in range(2):
        dialog = processing.createAlgorithmDialog("flatnorm:transfer")
        dialog.show()
        chosen = dialog.createProcessingParameters()
        seen["toolbox"].append([source_of(chosen[key]).name() for key in ("SOURCE", "TARGET")])
        if len(seen["toolbox"]) == 1:
            run_and_wait(dialog)
            note_message("transfer message")
            seen["top after transfer"] = tree()[0]
        dialog.close()
    iface.messageBar().clearWidgets()


def source_of(value):
    layers = project.mapLayers().values()
    return next(layer for layer in layers if value in (layer.id(), layer.source()))


def run_a_batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    # One line draws a warning that the layers cover different ground.
    corner = project.addMapLayer(inputs["CANDIDATE"].materialize(QgsFeatureRequest().setLimit(1)))
    corner.setName("<i>Corner</i>")
    dialog = BatchAlgorithmDialog(
        QgsApplication.processingRegistry().createAlgorithmById("flatnorm:compare")
    )
    dialog.show()
    rows = dialog.mainWidget()
    while rows.batchRowCount() < 3:
        rows.addRow()
    for row, candidate in enumerate([corner, *inputs.values()]):
        for name, layer in (inputs | {"CANDIDATE": candidate}).items():
            wrapper = rows.wrappers[row][rows.parameter_to_column[name]]
            wrapper.setParameterValue(layer.id(), processing.tools.dataobjects.createContext())
        column = rows.parameter_to_column["CHANGES"]
        rows.tblParameters.cellWidget(row + 1, column).setValue(str(FOLDER / f"batch{row}.gpkg"))
    rows.checkLoadLayersOnCompletion.setChecked(False)
    dialog.runAlgorithm()
    wait(lambda: "Batch execution completed" in log_of(dialog))
    seen["batch log"] = log_of(dialog)
    dialog.close()
    note_message("batch message")["Show All"].click()
    picture_of_window("batch")
    viewer = wait(
        lambda: [w for w in QApplication.topLevelWidgets() if w.inherits("QgsMessageViewer")]
    )[0]
    seen["all runs"] = viewer.findChild(QTextEdit).toPlainText()
    viewer.close()
    message()[1]["Review"].click()
    seen["reviewing the batch"] = Path(panel().session.layer.source()).name


def run_the_model():
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    model = QgsProcessingModelAlgorithm()
    resources = sys.modules["flatnorm.plugin.about"].RESOURCES
    assert model.fromFile(str(resources / "long_missing_lines.model3"))
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))
    dialog = AlgorithmDialog(model.create())
    dialog.setParameters(inputs)
    dialog.show()
    run_and_wait(dialog)
    dialog.close()
    note_message("model message")
    iface.messageBar().clearWidgets()


def cancel():
    before = set(project.mapLayers())
    dialog = processing.createAlgorithmDialog("flatnorm:stability", inputs | {"TRIALS": 50_000})
    dialog.show()
    dialog.runButton().click()
    wait(lambda: "Radii" in log_of(dialog))
    dialog.findChild(QPushButton, "buttonCancel").click()
    wait(dialog.runButton().isEnabled)
    dialog.close()
    wait()
    seen["after cancel"] = len(set(project.mapLayers()) - before), len(messages())


def reload():
    processing.run("flatnorm:compare", inputs | {"RESIDUAL": "memory:"})
    wait(messages)
    utils.unloadPlugin("flatnorm")
    wait()
    seen["after unload"] = algorithm_ids(), menu_entry("Sample") is None, len(messages())
    enable()
    seen["score"] = processing.run("flatnorm:compare", inputs | {"RESIDUAL": "memory:"})["SCORE"]
    note_message("message after reload")


tell(
    start,
    run_the_sample,
    save_in_mid_review,
    run_again,
    transfer_from_the_toolbox,
    run_a_batch,
    run_the_model,
    cancel,
    reload,
)
