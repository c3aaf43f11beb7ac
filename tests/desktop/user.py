"""What a user can do and see in the QGIS desktop. The stories, which run inside it, use this."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLabel, QPushButton, QTextEdit

FOLDER = Path(os.environ["FLATNORM_DESKTOP"])
iface, project = utils.iface, QgsProject.instance()
seen = {"errors": []}


def wait(condition=lambda: True, seconds=600):
    """Keep the window alive until the condition holds, and give its value."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if found := condition():
            return found
        assert not seen["errors"], "stopped by an earlier error"
        time.sleep(0.01)
    raise TimeoutError


def picture(widget, name):
    wait()
    widget.grab().save(str(FOLDER / f"{name}.png"))


def picture_of_window(name):
    drawn = []
    iface.mapCanvas().mapCanvasRefreshed.connect(note := lambda: drawn.append(True))
    iface.mapCanvas().refresh()
    wait(lambda: drawn and not iface.mapCanvas().isDrawing())
    iface.mapCanvas().mapCanvasRefreshed.disconnect(note)
    picture(iface.mainWindow(), name)


def algorithm_ids():
    provider = QgsApplication.processingRegistry().providerById("flatnorm")
    return sorted(algorithm.id() for algorithm in provider.algorithms()) if provider else []


def menu_entry(name):
    return iface.mainWindow().findChild(type(iface.actionExit()), "flatnorm" + name)


def dialogs():
    return [w for w in QApplication.topLevelWidgets() if hasattr(w, "runButton") and w.isVisible()]


def open_from_menu(name):
    menu_entry(name).trigger()
    return wait(dialogs)[0]


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def run_and_wait(dialog):
    dialog.runButton().click()
    seen.setdefault("in the background", not dialog.runButton().isEnabled())
    wait(dialog.runButton().isEnabled)
    return log_of(dialog)


def messages():
    return [item for item in iface.messageBar().items() if item.title() == "Flat Norm"]


def message():
    """The paragraphs of our one message, and its buttons by name."""
    (item,) = wait(messages)
    texts = [label.text() for label in item.findChildren(QLabel) if label.text()]
    return texts, {b.text(): b for b in item.findChildren(QPushButton) if b.isVisibleTo(item)}


def tree(group=None):
    """Each layer's name and whether it is switched on; each group's name and its own tree."""
    nodes = (project.layerTreeRoot() if group is None else group).children()
    return [[n.name(), n.isVisible() if hasattr(n, "layerId") else tree(n)] for n in nodes]


def panel():
    return iface.mainWindow().findChild(QDockWidget, "flatnormReviewPanel")


def focus(widget):
    """Xvfb has no window manager to hand the keyboard back when a dialog closes."""
    widget.window().activateWindow()
    widget.setFocus()
    wait(widget.hasFocus)


def press(key, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(QApplication.focusWidget(), key, modifier)
    wait()


def enable():
    assert utils.loadPlugin("flatnorm") and utils.startPlugin("flatnorm")


def leave():
    """By the menu, with no question asked about unsaved work."""
    QgsSettings().setValue("app/askToSaveMemoryLayers", False)
    project.setDirty(False)
    QTimer.singleShot(0, iface.actionExit().trigger)
    watch = QTimer(iface.mainWindow())
    watch.timeout.connect(fail_if_asked)
    watch.start(500)


def fail_if_asked():
    if question := QApplication.activeModalWidget():
        print(*(label.text() for label in question.findChildren(QLabel)), file=sys.__stderr__)
        os._exit(1)


def tell(*chapters, properly=False):
    """Run these functions once QGIS is up. An error in any slot counts as a failure too.

    QGIS is then stopped dead, which is quick, unless it is to close ``properly``.
    """

    def main():
        sys.excepthook = lambda *error: seen["errors"].append(
            "".join(traceback.format_exception(*error))
        )
        try:
            iface.mainWindow().resize(1500, 950)
            for chapter in chapters:
                chapter()
        except BaseException:
            seen["errors"].append(traceback.format_exc())
        (FOLDER / "seen.json").write_text(json.dumps(seen))
        if not properly or seen["errors"]:
            os._exit(0)
        leave()

    QTimer.singleShot(500, main)
