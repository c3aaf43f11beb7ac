"""Runs inside the QGIS desktop (``qgis --code``), and records what a user would have seen."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

import processing
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QPushButton, QTextEdit, QWidget

FOLDER = Path(os.environ["FLATNORM_DESKTOP"])
seen = {}


def wait(condition=None, seconds=90):
    """Keep the window alive until the condition holds; with none, for half a second."""
    end = time.monotonic() + (seconds if condition else 0.5)
    while time.monotonic() < end:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if condition and condition():
            return
        time.sleep(0.01)
    assert not condition, "timed out"


def picture(widget, name):
    wait()
    widget.grab().save(str(FOLDER / f"{name}.png"))


def algorithm_ids():
    provider = QgsApplication.processingRegistry().providerById("flatnorm")
    return sorted(algorithm.id() for algorithm in provider.algorithms()) if provider else []


def menu_entry(name):
    return utils.iface.mainWindow().findChildren(type(utils.iface.actionExit()), "flatnorm" + name)


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def run_and_wait(dialog):
    dialog.runButton().click()
    seen["in the background"] = QgsApplication.taskManager().countActiveTasks() > 0
    wait(dialog.runButton().isEnabled)
    return log_of(dialog)


def open_sample():
    menu_entry("Sample")[0].trigger()
    wait()
    return next(w for w in QApplication.allWidgets() if hasattr(w, "runButton") and w.isVisible())


def enable():
    before = set(sys.modules)
    assert utils.loadPlugin("flatnorm") and utils.startPlugin("flatnorm")
    seen["imported at start"] = sorted(
        {name.partition(".")[0] for name in set(sys.modules) - before}
    )
    seen["algorithms"] = algorithm_ids()


def use():
    for name in algorithm_ids():
        dialog = processing.createAlgorithmDialog(name)
        dialog.resize(900, 900)
        dialog.show()
        picture(dialog, name.partition(":")[2])
        dialog.close()

    dialog = open_sample()
    QgsProject.instance().mapLayersByName("Sample candidate")[0].setName("<b>Survey</b>")
    seen["log"] = run_and_wait(dialog)
    picture(dialog, "log")
    dialog.close()
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    seen["layers"] = [(layer.name(), layer.renderer().type()) for layer in layers]
    wait(lambda: not utils.iface.mapCanvas().isDrawing())
    picture(utils.iface.mainWindow(), "desktop")

    inputs = {"REFERENCE": layers[-1], "CANDIDATE": layers[-2]}
    batch(inputs)
    dialog = processing.createAlgorithmDialog("flatnorm:stability", inputs | {"TRIALS": 5000})
    dialog.show()
    dialog.runButton().click()
    wait(lambda: "Radii" in log_of(dialog))
    for _ in range(4):
        wait()
    start = time.monotonic()
    dialog.findChild(QPushButton, "buttonCancel").click()
    wait(dialog.runButton().isEnabled)
    seen["seconds to cancel"] = time.monotonic() - start
    seen["layers after cancel"] = len(QgsProject.instance().mapLayers())
    dialog.close()
    wait()

    utils.unloadPlugin("flatnorm")
    wait()
    seen["after unload"] = algorithm_ids() + [a.text() for a in menu_entry("Sample")]
    assert utils.loadPlugin("flatnorm") and utils.startPlugin("flatnorm")
    seen["after reload"] = processing.run("flatnorm:compare", inputs)["SCORE"]


def batch(inputs):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(
        QgsApplication.processingRegistry().createAlgorithmById("flatnorm:compare")
    )
    dialog.show()
    panel = dialog.mainWidget()
    while panel.batchRowCount() < 2:
        panel.addRow()
    for row, candidate in enumerate(inputs.values()):
        for name, layer in (inputs | {"CANDIDATE": candidate}).items():
            wrapper = panel.wrappers[row][panel.parameter_to_column[name]]
            wrapper.setParameterValue(layer.id(), processing.tools.dataobjects.createContext())
        column = panel.parameter_to_column["RESIDUAL"]
        panel.tblParameters.cellWidget(row + 1, column).setValue(str(FOLDER / f"batch{row}.gpkg"))
    panel.checkLoadLayersOnCompletion.setChecked(False)
    dialog.runAlgorithm()
    wait(lambda: "Batch execution completed" in log_of(dialog))
    seen["batch log"] = log_of(dialog)
    dialog.close()


def install():
    """Answer the question with No, then with Yes, and dismiss the messages."""
    dialog = open_sample()
    seen["log before"] = run_and_wait(dialog)
    picture(dialog, "missing")
    answers, seen["messages"] = [QMessageBox.StandardButton.No, QMessageBox.StandardButton.Yes], []

    def answer():
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            QWidget.grab(box).save(str(FOLDER / f"message{len(seen['messages'])}.png"))
            seen["messages"].append(box.text())
            box.button(answers.pop(0) if answers else QMessageBox.StandardButton.Ok).click()

    timer = QTimer()
    timer.timeout.connect(answer)
    timer.start(200)
    menu_entry("Install")[0].trigger()
    seen["tasks after no"] = QgsApplication.taskManager().countActiveTasks()
    menu_entry("Install")[0].trigger()
    wait(lambda: len(seen["messages"]) == 3, 500)
    timer.stop()
    seen["log"] = run_and_wait(dialog)
    seen["numpy"] = sys.modules["numpy"].__file__


def main():
    try:
        utils.iface.mainWindow().resize(1500, 950)
        enable()
        {"use": use, "install": install}[os.environ["FLATNORM_STORY"]]()
    except BaseException:
        seen["error"] = traceback.format_exc()
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(500, main)
