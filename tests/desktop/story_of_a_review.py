"""Last week's file of 100,000 changes is reviewed from the keyboard, and things go wrong."""

from findings import breaks, changes, current_rank, marks_in, on_disk, place
from qgis import utils
from qgis.core import QgsVectorLayer
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import Qt
from user import (
    FOLDER,
    enable,
    focus,
    iface,
    menu_entry,
    panel,
    picture_of_window,
    press,
    project,
    seen,
    tell,
    wait,
)

PATH = FOLDER / "last week.gpkg"
Key, ALT = Qt.Key, Qt.KeyboardModifier.AltModifier


def outlines():
    bands = (item for item in iface.mapCanvas().scene().items() if isinstance(item, QgsRubberBand))
    return sum(band.numberOfVertices() > 0 for band in bands)


def open_with_nothing():
    enable()
    seen["open at start"] = panel().isVisible()
    menu_entry("Review").trigger()
    wait(panel().isVisible)
    seen["with nothing"] = panel().form.notice.text()


def review_from_the_keyboard():
    project.addMapLayer(on_disk(changes(100_000, marks={1: "fine"}), PATH))
    wait(panel().table.rowCount)
    menu_entry("Review").trigger()
    focus(panel().form.rows)
    seen["ranks"] = [current_rank(panel())]
    for key in (Key.Key_1, Key.Key_Down, Key.Key_3, Key.Key_Up):
        press(key)
        seen["ranks"].append(current_rank(panel()))
    focus(iface.mapCanvas())
    for key in (Key.Key_PageDown, Key.Key_2, Key.Key_PageDown, Key.Key_PageUp):
        press(key, ALT)
        seen["ranks"].append(current_rank(panel()))
    seen["metres off centre"] = iface.mapCanvas().center().distance(*place(6))
    seen["count"], seen["outlines"] = panel().form.count.text(), outlines()
    picture_of_window("review")
    panel().close()
    press(Key.Key_1, ALT)
    seen["marks"], seen["outlines when closed"] = marks_in(PATH), outlines()


def lose_the_layer():
    menu_entry("Review").trigger()
    project.addMapLayer(breaks())
    project.removeMapLayer(project.mapLayersByName(PATH.stem)[0])
    wait(lambda: panel().table.rowCount() == 2)
    menu_entry("Review").trigger()
    project.clear()
    wait(lambda: panel().form.layers.count() == 0)
    seen["after clearing"] = panel().table.rowCount(), outlines()


def unload_in_mid_review():
    layer = project.addMapLayer(QgsVectorLayer(str(PATH), "Again"))
    menu_entry("Review").trigger()
    seen["resumed at"] = current_rank(panel())
    utils.unloadPlugin("flatnorm")
    wait()
    seen["after unload"] = panel() is None, outlines()
    # None of these may reach the panel that has gone.
    layer.startEditing()
    layer.deleteFeature(1)
    layer.rollBack()
    iface.mapCanvas().zoomToFullExtent()
    layer.setName("Renamed")
    project.addMapLayer(breaks())
    project.removeMapLayer(layer)
    wait()
    enable()
    menu_entry("Review").trigger()
    seen["rows after reload"] = panel().table.rowCount()


tell(open_with_nothing, review_from_the_keyboard, lose_the_layer, unload_in_mid_review)
