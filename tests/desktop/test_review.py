"""The review panel on a map canvas of its own. ``test_desktop`` drives it in the whole desktop."""

import sqlite3
import zipfile

import pytest
from desktop.findings import breaks, cells, changes, current_rank, marks_in, on_disk, place
from desktop.reviewing import choose, review, settle, type_in
from flatnorm.plugin.marks.layers import is_reviewable
from layers import pair, run, strip
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from shapes import along

UTM = QgsCoordinateReferenceSystem("EPSG:32633")


def ranks(panel):
    return [int(cells(panel, row)[0]) for row in range(panel.table.rowCount())]


def test_a_layer_is_known_by_its_fields():
    shouted = "LineString?field=KIND&field=RANK&field=LENGTH_M&field=REVIEW"
    assert all(map(is_reviewable, [changes(), breaks(), QgsVectorLayer(shouted, "", "memory")]))
    others = [None, strip()["REFERENCE"], QgsVectorLayer("nowhere.gpkg")]
    assert not any(map(is_reviewable, others))


def test_the_list_is_ranked_and_opens_at_the_first_without_a_mark(panel):
    review(panel, changes(marks={1: "fine", 2: "ask the surveyor"}))
    assert ranks(panel) == list(range(1, 13)) and current_rank(panel) == 3
    assert cells(panel, 0) == ["1", "Missing", "Street 1", "1,200 m", "Fine"]
    assert cells(panel, 1)[-1] == "ask the surveyor"
    assert cells(panel, 3) == ["4", "Doubled", "", "300 m", ""]
    assert panel.form.count.text() == "10 of 12 left · Fine: 1"
    assert "temporary" in panel.form.notice.text()


def test_filters_and_sorting(panel):
    form = panel.form
    review(panel, changes(marks={3: "to fix"}))
    choose(form.kind, "moved")
    assert ranks(panel) == [3, 7, 11] and current_rank(panel) == 7 and "14 m" in cells(panel, 0)
    assert form.count.text() == "2 of 3 left · To fix: 1"
    choose(form.mark, "")
    type_in(panel, "2")
    assert ranks(panel) == [7, 11] and form.count.text() == "1 of 3 left · To fix: 1 · Fine: 1"
    choose(form.mark, None)
    choose(form.kind, None)
    form.search.setText(" STREET 1")
    assert ranks(panel) == [1, 10, 11, 12]
    form.search.clear()
    form.rows.sortByColumn(3, Qt.SortOrder.AscendingOrder)
    assert ranks(panel) == list(range(12, 0, -1)) and current_rank(panel) == 11
    for order in (Qt.SortOrder.AscendingOrder, Qt.SortOrder.DescendingOrder):
        form.rows.sortByColumn(2, order)
        assert ranks(panel)[-1] == 4
    review(panel, changes())
    assert ranks(panel) == list(range(1, 13))


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326", "EPSG:3857"])
def test_the_map_follows(panel, canvas, crs):
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    to_map = QgsCoordinateTransform(UTM, QgsCoordinateReferenceSystem(crs), QgsProject.instance())
    layer = review(panel, changes())
    for rank in range(1, 13):
        line = next(layer.getFeatures(f"rank = {rank}")).geometry()
        line.transform(to_map)
        assert canvas.extent().contains(line.boundingBox())
        assert panel.spotlight.band.asGeometry().contains(line)
        filled = line.boundingBox().width() / canvas.extent().width()
        assert filled > 0.65 or canvas.scale() == pytest.approx(1500, rel=0.02)
        QTest.keyClick(panel.form.rows, Qt.Key.Key_Down)
    panel.close()
    assert panel.spotlight.band.numberOfVertices() == 0


def test_breaks(panel, canvas):
    layer = review(panel, breaks())
    assert cells(panel, 0) == ["1", "Broken", "3.5 m", "no route", ""]
    type_in(panel, "1")
    assert cells(panel, 1) == ["2", "False join", "0 m", "2.5 km", ""]
    assert canvas.center().distance(*place(2)) < 1 and canvas.scale() == pytest.approx(500)
    assert panel.spotlight.band.asGeometry().contains(QgsPointXY(*place(2)))
    assert marks_in(layer) == {1: "to fix"}


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".csv", ".sqlite"])
def test_marks_reach_the_file_at_once(panel, tmp_path, suffix):
    path = tmp_path / f"changes{suffix}"
    layer = review(panel, on_disk(changes(), path))
    type_in(panel, "1233")
    panel.form.previous.trigger()
    type_in(panel, "0")
    assert marks_in(path) == {1: "to fix", 2: "fine", 3: "unsure"} and not layer.isEditable()
    assert panel.form.count.text() == "9 of 12 left · To fix: 1 · Fine: 1 · Unsure: 1"
    assert panel.form.notice.text() == "" and current_rank(panel) == 4


def test_in_edit_mode_a_mark_is_one_more_edit(panel, tmp_path):
    path = tmp_path / "changes.gpkg"
    layer = review(panel, on_disk(changes(), path))
    layer.startEditing()
    settle()
    assert "being edited" in panel.form.notice.text()
    type_in(panel, "123")
    layer.undoStack().undo()
    assert marks_in(path) == {} and panel.form.count.text().startswith("10 of 12")
    layer.deleteFeature(next(layer.getFeatures("rank = 12")).id())
    layer.changeAttributeValue(next(layer.getFeatures("rank = 1")).id(), 6, "Renamed")
    assert layer.commitChanges()
    settle()
    assert marks_in(path) == {1: "to fix", 2: "fine"} and cells(panel, 0)[2] == "Renamed"
    assert len(ranks(panel)) == 11 and current_rank(panel) == 4
    layer.startEditing()
    type_in(panel, "1")
    layer.rollBack()
    settle()
    assert panel.form.count.text().startswith("9 of 11")


@pytest.mark.parametrize("how", ["in the project", "in an archive"])
def test_a_read_only_layer_can_be_stepped_through(panel, tmp_path, how):
    path = tmp_path / "changes.gpkg"
    layer = on_disk(changes(), path)
    if how == "in an archive":
        del layer
        with zipfile.ZipFile(tmp_path / "sent.zip", "w") as archive:
            archive.write(path, path.name)
        layer = QgsVectorLayer(f"/vsizip/{tmp_path}/sent.zip/changes.gpkg")
    else:
        layer.setReadOnly(True)
    review(panel, layer)
    type_in(panel, "1")
    panel.form.next.trigger()
    assert current_rank(panel) == 2 and marks_in(layer) == {}
    assert "read-only" in panel.form.notice.text() and cells(panel, 0)[-1] == ""


def test_a_mark_that_the_file_refuses_is_not_shown(panel, tmp_path):
    path = tmp_path / "changes.gpkg"
    table = on_disk(changes(), path).name()
    database = sqlite3.connect(path)
    database.execute(
        f"CREATE TRIGGER no BEFORE UPDATE ON {table} BEGIN SELECT RAISE(ABORT, 'sealed'); END"
    )
    database.close()
    review(panel, QgsVectorLayer(str(path)))
    type_in(panel, "1")
    assert "not saved" in panel.form.notice.text() and "sealed" in panel.form.notice.text()
    assert current_rank(panel) == 1 and panel.form.count.text() == "12 of 12 left"


def test_a_mark_never_lands_on_another_change(panel):
    layer = review(panel, changes())
    layer.dataProvider().changeAttributeValues({12: {2: 99}})  # unseen, as by another program
    type_in(panel, "1")
    assert marks_in(layer) == {} and "not saved" in panel.form.notice.text()
    assert ranks(panel)[-1] == 99


def test_a_filter_on_the_layer(panel, tmp_path):
    path = tmp_path / "changes.gpkg"
    layer = review(panel, on_disk(changes(), path))
    layer.setSubsetString("review IS NULL AND rank > 8")
    settle()
    assert ranks(panel) == [9, 10, 11, 12]
    panel.form.next.trigger()
    type_in(panel, "21")
    assert marks_in(path) == {9: "fine", 10: "to fix"}
    panel.form.previous.trigger()
    type_in(panel, "3")
    assert marks_in(path) == {9: "fine", 10: "unsure"}


def test_layers_come_and_go(panel, canvas):
    project, form = QgsProject.instance(), panel.form
    first, second = review(panel, breaks()), review(panel, changes())
    second.setName("Last week")
    settle()
    assert form.layers.count() == 2 and form.layers.currentText() == "Last week"
    choose(form.layers, first.id())
    assert len(ranks(panel)) == 2
    view = canvas.extent()
    project.removeMapLayer(first)
    type_in(panel, "1")
    settle()
    assert len(ranks(panel)) == 12 and marks_in(second) == {} and canvas.extent() == view
    second.dataProvider().deleteAttributes([7])
    second.updateFields()
    settle()
    assert ranks(panel) == [] and "No layer" in form.notice.text()
    review(panel, changes())
    project.clear()
    settle()
    assert ranks(panel) == [] and form.layers.count() == 0
    assert panel.spotlight.band.numberOfVertices() == 0


def test_no_rows_and_no_geometry(panel, canvas):
    review(panel, changes(0))
    type_in(panel, "1 ")
    assert panel.form.count.text() == "Nothing to review."
    layer = changes(2)
    layer.dataProvider().changeGeometryValues({2: QgsGeometry()})
    review(panel, layer)
    assert panel.spotlight.band.numberOfVertices() == 0
    type_in(panel, "2")
    assert marks_in(layer) == {1: "fine"} and canvas.center().distance(*place(2)) < 1


def test_names_stay_text(panel):
    layer = changes()
    layer.dataProvider().changeAttributeValues({12: {5: "<b>Main</b>"}})
    review(panel, layer)
    assert cells(panel, 0)[2] == "<b>Main</b>"
    assert "&lt;b&gt;" in panel.table.index(0, 2).data(Qt.ItemDataRole.ToolTipRole)


def test_with_no_names_the_offsets_take_their_place(panel):
    layer = changes()
    layer.dataProvider().changeAttributeValues({id: {5: None} for id in layer.allFeatureIds()})
    review(panel, layer)
    assert cells(panel, 2) == ["3", "Moved", "400 m", "14 m", ""]


def test_a_length_reads_as_in_the_verdict(panel):
    done = run("compare", "CHANGES", **pair([along(0), along(300, 0, 1692.52)], [along(0)]))
    review(panel, done.layer("CHANGES").clone())
    assert f": {cells(panel, 0)[2]}, missing." in " ".join(done.log.info)
    assert cells(panel, 0)[2] == "1,693 m"
