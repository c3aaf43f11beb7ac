"""Saving a temporary layer, taking over an earlier review, and styling a bare file."""

import re

import pytest
from desktop.findings import breaks, changes, marks_in, on_disk
from desktop.reviewing import review, settle, type_in
from layers import TEMPORARY, pair, run
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QFileDialog, QPushButton
from saving import counts, size_limit, snapshot, streets

KEPT, NEW = [(0, 0), (400, 0)], [(0, 900), (200, 900)]
LONG, SHORT = [(0, 300), (300, 300)], [(0, 600), (80, 600)]


def offered(panel):
    return [b.text() for b in panel.form.offers.findChildren(QPushButton) if b.isVisible()]


def compared(reference, candidate):
    done = run("compare", **pair(reference, candidate), CHANGES=TEMPORARY)
    return done.layer("CHANGES").clone()


@pytest.fixture
def save(panel, monkeypatch, held_open):
    def save(path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(path), ""))
        panel.form.offers.save.click()
        settle()
        return panel.form.notice.text()

    return save


def test_a_saved_layer_keeps_its_marks_style_and_score(panel, save, tmp_path):
    layer = review(panel, compared([KEPT, LONG, SHORT], [KEPT, NEW]))
    panel.form.offers.colour.click()
    assert offered(panel) == ["Save…"]
    type_in(panel, "1")
    layer.setSubsetString('"rank" < 3')
    assert save(tmp_path / "O'Brien").startswith("Saved in") and not offered(panel)
    type_in(panel, "2")
    assert panel.table.rowCount() == 2
    again = QgsVectorLayer(str(tmp_path / "O'Brien.gpkg"))
    assert again.featureCount() == 3 and marks_in(again) == {1: "to fix", 2: "fine"}
    assert again.renderer().classAttribute() == "kind"
    (score,) = again.metadata().keywords("flatnorm:SCORE")
    assert float(score) == pytest.approx(580 / 1380, rel=1e-3)


def test_saving_adds_a_table_to_an_open_geopackage(panel, save, tmp_path):
    path = tmp_path / "changes.gpkg"
    QgsProject.instance().addMapLayer(on_disk(changes(5, marks={1: "fine"}), path))
    layer = review(panel, changes(7))
    save(path)
    assert layer.source() == f"{path}|layername=changes_2" and panel.table.rowCount() == 7
    assert marks_in(f"{path}|layername=changes") == {1: "fine"}


@pytest.mark.parametrize("name", ["notes.gpkg", "no folder/new.gpkg"])
def test_a_failed_save_harms_nothing(panel, save, tmp_path, name):
    (notes := tmp_path / "notes.gpkg").write_text("Not a GeoPackage")
    layer = review(panel, changes(marks={1: "fine"}))
    assert "still temporary" in save(tmp_path / name)
    assert notes.read_text() == "Not a GeoPackage"
    assert layer.providerType() == "memory" and marks_in(layer) == {1: "fine"}


def test_marks_pass_to_the_changes_that_a_new_run_finds_again(panel, tmp_path):
    first = compared([KEPT, LONG, SHORT], [KEPT, NEW])
    review(panel, on_disk(first, tmp_path / "last week.shp"))
    assert "Take Earlier Marks" not in offered(panel)
    marks = {"300": "1", "200": "3", "80": "2"}
    type_in(panel, "".join(marks[f"{row.values[3]:.0f}"] for row in panel.table.shown))
    # The long street has been added, and the extra one redrawn.
    second = review(panel, compared([KEPT, LONG, SHORT], [KEPT, LONG, [(0, 950), (200, 950)]]))
    panel.form.offers.take.click()
    found = {round(f["length_m"]): f["review"] or "" for f in second.getFeatures()}
    assert found == {80: "fine", 200: ""}
    assert panel.form.count.text() == "1 of 2 left · Fine: 1"
    assert "Take Earlier Marks" not in offered(panel)


def test_earlier_marks_replace_none_and_are_one_edit(panel):
    QgsProject.instance().addMapLayer(changes(marks={1: "fine", 2: "fine", 3: "unsure"}))
    layer = review(panel, changes(marks={1: "to fix"}))
    layer.startEditing()
    panel.form.offers.take.click()
    assert marks_in(layer) == {1: "to fix", 2: "fine", 3: "unsure"}
    layer.undoStack().undo()
    assert marks_in(layer) == {1: "to fix"} and panel.table.tally["fine"] == 0


@pytest.mark.parametrize(("make", "first"), [(changes, "missing"), (breaks, "broken")])
def test_a_file_with_no_style_can_be_given_ours(panel, tmp_path, make, first):
    layer = review(panel, on_disk(make(), tmp_path / "bare.shp"))
    assert offered(panel) == ["Show Kinds and Marks"]
    panel.form.offers.colour.click()
    assert layer.renderer().categories()[0].value() == first and not offered(panel)


def test_runs_of_one_name_are_told_apart_and_switched_on(panel):
    project, layers = QgsProject.instance(), [changes(), changes()]
    for title, layer in zip(("Score 0.1", "Score 0.2"), layers):
        group = project.layerTreeRoot().addGroup(title)
        group.addLayer(project.addMapLayer(layer, False))
        group.setItemVisibilityChecked(False)
    panel.review(layers[1])
    assert panel.form.layers.currentText() == "Score 0.2 › Changes"
    assert project.layerTreeRoot().checkedLayers() == [layers[1]]


def test_the_panel_shows_the_marks_that_a_run_carries_on(panel, tmp_path):
    path = str(tmp_path / "changes.gpkg")
    run("compare", **pair([KEPT, LONG, SHORT], [KEPT]), CHANGES=path)
    layer = review(panel, QgsVectorLayer(path))
    type_in(panel, "12")
    run("compare", **pair([KEPT, LONG, SHORT], [KEPT, LONG]), CHANGES=path)
    settle()
    assert marks_in(layer) == marks_in(path) == {1: "fine"} and not offered(panel)
    assert panel.form.count.text() == "0 of 1 left · Fine: 1"


def test_earlier_marks_come_from_the_layer_that_is_named(panel):
    recent = review(panel, changes(name="Yesterday"))
    type_in(panel, "1")
    older = QgsProject.instance().addMapLayer(
        changes(name="Last year", marks={1: "fine", 2: "fine"})
    )
    layer, offers = review(panel, changes()), panel.form.offers
    assert offers.source.isVisible() and offers.source.currentText() == recent.name()
    offers.take.click()
    assert marks_in(layer) == {1: "to fix"} and "from “Yesterday”: 1." in panel.form.notice.text()
    assert offers.source.currentText() == older.name()


def test_saving_keeps_the_runs_other_layers(panel, save, tmp_path):
    import processing

    outputs = dict.fromkeys(["CHANGES", "PATCHES", "REFERENCE_SCORED"], TEMPORARY)
    for count in (1, 3):
        inputs = streets(count, fields="field=fid:string")
        results = processing.runAndLoadResults("flatnorm:compare", inputs | outputs)
    layers = [QgsProject.instance().mapLayer(results[name]) for name in outputs]
    panel.review(layers[0])
    assert "(layers: 3)" in save(path := tmp_path / "run.gpkg")
    assert counts(path) == {"changes": 3, "gaps": 1, "scored_reference": 4}
    for layer in layers:
        again = QgsVectorLayer(layer.source())
        assert again.renderer().dump() == layer.renderer().dump()
        assert again.metadata().keywords("flatnorm:SCORE")


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize("room", [100, 50_000, 200_000])
def test_a_full_disk_leaves_no_file_and_shows_no_sql(panel, save, tmp_path, room, exists):
    if exists:
        on_disk(changes(), tmp_path / "a.gpkg")
    layer, before = review(panel, changes(3000, marks={1: "fine"})), snapshot(tmp_path)
    with size_limit(room):
        said = save(tmp_path / "a.gpkg")
    assert re.search(
        r"a\.gpkg: (File too large|disk I/O error\. The disk may be full).*temporary", said
    )
    assert snapshot(tmp_path) == before and marks_in(layer) == {1: "fine"}


@pytest.mark.parametrize("name", ["town.qgs", "town.qgz"])
def test_marks_on_a_temporary_layer_outlast_the_project(panel, tmp_path, name):
    project, layer = (
        QgsProject.instance(),
        review(panel, compared([KEPT, LONG, SHORT], [KEPT, NEW])),
    )
    rows = [(row.geometry().asWkt(), row["length_m"]) for row in layer.getFeatures()]
    project.setDirty(False)
    type_in(panel, "12")
    assert project.isDirty()
    layer.setSubsetString('"rank" > 1')
    for _ in range(2):
        assert project.write(str(tmp_path / name)) and not project.isDirty()
        project.clear()
        assert project.read(str(tmp_path / name))
    settle()
    (layer,) = project.mapLayers().values()
    layer.setSubsetString("")
    settle()
    assert panel.form.count.text() == "1 of 3 left · To fix: 1 · Fine: 1"
    assert marks_in(layer) == {1: "to fix", 2: "fine"}
    assert [(row.geometry().asWkt(), row["length_m"]) for row in layer.getFeatures()] == rows
