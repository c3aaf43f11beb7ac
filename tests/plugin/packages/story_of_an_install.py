"""Runs inside the QGIS desktop: a user opens an algorithm, and answers what they are asked."""

import os
import sys

import processing
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QWidget
from user import FOLDER, enable, menu_entry, open_from_menu, run_and_wait, seen, tell, wait

BUTTONS = QMessageBox.StandardButton
boxes, answers, timer = seen.setdefault("boxes", []), [], QTimer()


def answer():
    box = QApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        QWidget.grab(box).save(str(FOLDER / f"box{len(boxes)}.png"))
        boxes.append(box.text())
        (box.button(BUTTONS.Ok) or box.button(answers.pop(0) if answers else BUTTONS.No)).click()


def watch():
    timer.timeout.connect(answer)
    timer.start(100)


def on_a_stock_qgis():
    """No, then Yes with the index out of reach, then Yes."""
    dialog = open_from_menu("Sample")
    wait(lambda: boxes)
    seen["tasks after no"] = QgsApplication.taskManager().countActiveTasks()
    seen["log before"] = run_and_wait(dialog)

    answers.extend([BUTTONS.Yes] * 2)
    os.environ["PIP_NO_INDEX"] = "1"
    menu_entry("Install").trigger()
    wait(lambda: len(boxes) == 3)
    del os.environ["PIP_NO_INDEX"]

    other = processing.createAlgorithmDialog("flatnorm:hausdorff")
    other.show()
    wait(lambda: len(boxes) == 5)
    seen["log"] = run_and_wait(dialog)
    seen["numpy"] = sys.modules["numpy"].__file__


def as_the_installers_ship_it():
    """Nothing is asked. The speed-ups are then chosen from the menu, and one has no wheel."""
    sys.modules.update(triangle=None, maxflow=None)
    seen["log"] = run_and_wait(open_from_menu("Sample"))
    seen["asked before the first map"] = len(boxes)
    answers.append(BUTTONS.Yes)
    menu_entry("Install").trigger()
    del sys.modules["maxflow"]
    wait(lambda: len(boxes) == 2)


tell(enable, watch, globals()[os.environ["FLATNORM_STORY"]])
