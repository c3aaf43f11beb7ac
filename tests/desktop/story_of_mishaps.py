"""Things are pulled away under a run or a review, and at last QGIS is closed in mid-review."""

import processing
from findings import current_rank, marks_in
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputLayerDefinition,
)
from user import (
    FOLDER,
    enable,
    focus,
    iface,
    log_of,
    menu_entry,
    message,
    messages,
    open_from_menu,
    panel,
    picture_of_window,
    press,
    project,
    run_and_wait,
    seen,
    tell,
    tree,
    wait,
)

PATH = FOLDER / "changes.gpkg"


def sample_dialog(**more):
    dialog = open_from_menu("Sample")
    dialog.setParameters({"REGION_COUNT": 0} | more)
    return dialog


def during_a_run(mishap):
    """A run ends through the event loop, so it cannot end before the mishap."""
    dialog = sample_dialog()
    dialog.runButton().click()
    mishap()
    wait(lambda: not QgsApplication.taskManager().countActiveTasks())
    wait(dialog.runButton().isEnabled)
    seen.setdefault("logs", []).append(log_of(dialog))
    dialog.close()


def close_the_project_during_a_run():
    enable()
    during_a_run(project.clear)
    project.clear()


def unload_during_a_run():
    during_a_run(lambda: utils.unloadPlugin("flatnorm"))
    enable()
    project.clear()


def unload_with_a_dialog_open():
    dialog = sample_dialog()
    utils.unloadPlugin("flatnorm")
    wait()
    seen["logs"].append(run_and_wait(dialog))
    dialog.close()
    enable()
    project.clear()


def write_over_the_layer_under_review():
    seen["rows"] = []
    for scale in (25, 2):
        dialog = sample_dialog(SCALE=scale)
        output = QgsProcessingOutputLayerDefinition(str(PATH), project)
        parameters = dialog.createProcessingParameters() | {"CHANGES": output}
        dialog.close()
        processing.runAndLoadResults("flatnorm:compare", parameters)
        wait()
        message()[1]["Review"].click()
        focus(panel().form.rows)
        press("1")
        seen["rows"].append([panel().table.rowCount(), panel().session.layer.featureCount()])
    seen["marks after writing over"] = marks_in(PATH)


def reopen_the_project():
    before = tree()
    assert project.write(str(FOLDER / "project.qgz"))
    assert iface.addProject(str(FOLDER / "project.qgz"))
    wait(panel().table.rowCount)
    menu_entry("Review").trigger()
    seen["reopened"] = tree() == before, current_rank(panel()), len(messages())
    picture_of_window("reopened")


def turn_the_map_upside_down():
    iface.mapCanvas().setRotation(130)
    for crs in ("EPSG:4326", "", "EPSG:3031", "EPSG:3857"):
        project.setCrs(QgsCoordinateReferenceSystem(crs))
        panel().form.next.trigger()
        picture_of_window("turned")
    seen["rank on a turned map"] = current_rank(panel())


def review_breaks():
    iface.mapCanvas().setRotation(0)
    dialog = open_from_menu("Connectivity")
    run_and_wait(dialog)
    dialog.close()
    picture_of_window("connectivity")
    message()[1]["Review"].click()
    seen["first break"] = panel().table.index(0, 1).data()
    picture_of_window("breaks")


def leave_work_open():
    processing.run("flatnorm:compare", sample_dialog().createProcessingParameters())
    wait(messages)


tell(
    close_the_project_during_a_run,
    unload_during_a_run,
    unload_with_a_dialog_open,
    write_over_the_layer_under_review,
    reopen_the_project,
    turn_the_map_upside_down,
    review_breaks,
    leave_work_open,
    properly=True,
)
