"""From two layers to a merged one with nothing left to fix. Each click but the marks is counted.

``FLATNORM_PAIR`` may name a reference and a candidate to take in place of the sample.
"""

import os

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from user import (
    dialogs,
    enable,
    focus,
    iface,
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

actions = seen["actions"] = []


def click(button):
    actions.append(button.text().replace("&", ""))
    button.click()


def compare():
    enable()
    paths = list(filter(None, os.environ.get("FLATNORM_PAIR", "").split(os.pathsep)))
    for path, name in zip(paths, ("Reference", "Candidate")):
        project.addMapLayer(QgsVectorLayer(path, name))
    wait()
    actions.extend(["Menu", "Run"])
    run_and_wait(open_from_menu("Compare" if paths else "Sample"))
    picture_of_window("1 compared")
    click(message()[1]["Review"])
    wait(panel().table.rowCount)
    seen["dialogs over the review"] = len(dialogs())
    seen["before"] = [row.kind for row in panel().table.all()]
    picture_of_window("2 reviewing")


def mark():
    focus(panel().form.rows)
    for row in list(panel().table.shown):
        press("1" if row.kind == "missing" else "2")
    press(Qt.Key.Key_Home, Qt.KeyboardModifier.ControlModifier)
    iface.zoomToActiveLayer()
    picture_of_window("3 marked")


def apply():
    click(panel().form.steps.apply)
    (dialog,) = wait(dialogs)
    picture(dialog, "4 merge")
    click(dialog.runButton())
    wait(lambda: messages() and not dialogs())
    seen["merged"] = message()[0]
    picture_of_window("5 merged")


def compare_again():
    click(message()[1]["Compare Again"])
    wait(lambda: not panel().runner.busy)
    seen["tally"] = message()[0][0]
    seen["after"] = [[row.kind, row.review] for row in panel().table.all()]
    seen["tree"] = tree()
    picture_of_window("6 compared again")


tell(compare, mark, apply, compare_again)
