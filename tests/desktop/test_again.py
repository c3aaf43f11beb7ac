"""Run Again: with the run's own settings, in the place of its layers, and with its marks."""

import shutil

import pytest
import shapely
from desktop.findings import marks_in, on_disk
from desktop.reviewing import loaded, review, run_again, settle, type_in
from flatnorm.plugin.desktop.messages import Messages
from flatnorm.plugin.desktop.review.keeping import keep
from flatnorm.plugin.outputs.project import announcing
from flatnorm.plugin.outputs.project.stored_run import stored_run
from layers import layer, pair, polygons
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QPushButton
from released.describe import HERE
from saving import counts
from shapes import along

KEPT, LONG, MIDDLE, SHORT, NEW = (
    along(y, 0, length) for y, length in ((0, 400), (300, 800), (600, 300), (900, 80), (1200, 50))
)


def redraw(lines, *shapes):
    provider = lines.dataProvider()
    provider.deleteFeatures(lines.allFeatureIds())
    provider.addFeatures(list(layer(list(shapes)).getFeatures()))


def marks(found):
    return {round(row["length_m"]): row["review"] for row in found.getFeatures() if row["review"]}


def groups():
    return [group.name() for group in QgsProject.instance().layerTreeRoot().findGroups()]


@pytest.mark.parametrize("where", ["temporary", "saved", "a.gpkg", "a.shp", "postgis"])
def test_the_layers_stay_the_marks_go_on_and_the_tally_is_told(panel, tmp_path, request, where):
    inputs = pair([KEPT, LONG, MIDDLE, SHORT], [KEPT])
    target = {"CHANGES": str(tmp_path / where)} if "." in where else {}
    if where == "postgis":
        target = {"CHANGES": request.getfixturevalue("database").output("changes")}
    layers = loaded("compare", "CHANGES", "PATCHES", **inputs, **target)
    panel.review(found := layers["CHANGES"])
    type_in(panel, "124")
    if where == "saved":
        keep(found, str(tmp_path / "kept.gpkg"))
    redraw(inputs["CANDIDATE"], KEPT, along(302, 0, 800), NEW)
    said = run_again(panel)
    assert said == "Changes: 1 fixed, 2 remaining, 1 new. Marked done, but still there: 1."
    assert panel.session.layer is found and marks(found) == {300: "fine", 80: "done"}
    assert layers["PATCHES"].featureCount() == 1 and panel.table.rowCount() == 3
    # 300 + 80 + 50 m unpaired, and 800 m at 2 m apart, with 2 m to close at each end.
    assert groups() == [f"Score {(430 + 800 * 2 / 25 + 4) / 2830:.3f}: old vs new"]

    redraw(inputs["CANDIDATE"], KEPT)
    assert run_again(panel).startswith("Changes: 1 fixed, 2 remaining, 1 new. Still to fix: 1.")
    assert marks(found) == {800: "to fix", 300: "fine", 80: "done"} and len(groups()) == 1
    assert panel.form.layers.count() == 1


def test_a_street_that_is_half_mended_is_still_to_fix(panel):
    inputs = pair([KEPT, LONG], [KEPT])
    panel.review(loaded("compare", "CHANGES", **inputs)["CHANGES"])
    type_in(panel, "1")
    redraw(inputs["CANDIDATE"], KEPT, along(300, 0, 600))
    assert run_again(panel) == "Changes: 0 fixed, 1 remaining, 0 new. Still to fix: 1."


def test_kept_marks_are_saved_with_the_layer_and_come_back(panel, tmp_path):
    inputs = pair([KEPT, LONG, SHORT], [KEPT])
    panel.review(found := loaded("compare", "CHANGES", **inputs)["CHANGES"])
    type_in(panel, "1")
    found.setSubsetString("length_m < 100")
    redraw(inputs["CANDIDATE"], KEPT, LONG)
    assert run_again(panel).endswith("1 fixed, 1 remaining, 0 new. Nothing marked is left to fix.")
    keep(found, str(path := tmp_path / "review.gpkg"))
    assert counts(path) == {"changes": 1, "changes_kept_marks": 1}
    redraw(inputs["CANDIDATE"], KEPT)
    run_again(panel)
    assert found.featureCount() == 1 and found.setSubsetString("")
    assert marks(found) == {800: "to fix"}


def test_the_settings_and_the_selection_outlast_the_project(panel, tmp_path):
    project, far = QgsProject.instance(), along(30, 0, 400)
    reference = project.addMapLayer(on_disk(layer([KEPT, LONG, MIDDLE]), tmp_path / "a.gpkg"))
    reference.selectByIds([1, 2])
    area = polygons(shapely.box(-99, -99, 500, 999))
    loaded(
        "compare",
        "CHANGES",
        REFERENCE=QgsProcessingFeatureSourceDefinition(reference.id(), True),
        CANDIDATE=on_disk(layer([far]), tmp_path / "b.gpkg").source(),
        AREA=on_disk(area, tmp_path / "c.gpkg"),
        SCALE=60,
        MOVED_OVER=40,
        MEASURE_CRS=reference.crs(),
    )
    panel.review()
    type_in(panel, "2")
    before = groups()
    assert project.write(str(tmp_path / "town.qgz")) and project.read()
    settle()
    assert run_again(panel) == "Changes: 0 fixed, 1 remaining, 0 new."
    assert groups() == before and marks(panel.session.layer) == {500: "fine"}


def test_a_warning_offers_its_remedy_and_later_runs_keep_it(panel, monkeypatch):
    monkeypatch.setattr(announcing, "listeners", [(heard := []).append])
    streets = [along(y, 0, 400) for y in range(0, 2000, 100)]
    found = loaded("compare", "CHANGES", **pair(streets, streets[:3]))["CHANGES"]
    panel.review(found)
    assert heard[-1].remedies == {"Use Common Ground": {"COMMON_GROUND": True}}
    assert " gone, " in run_again(panel, {"COMMON_GROUND": True}) and found.featureCount() < 3
    assert run_again(panel).startswith("Changes: 0 fixed") and not heard[-1].remedies


@pytest.mark.parametrize(("offset", "setting"), [(12, "ALIGN"), (70, "SCALE")])
def test_aligning_and_a_larger_scale_are_offered(panel, monkeypatch, offset, setting):
    from offsets import town

    monkeypatch.setattr(announcing, "listeners", [(heard := []).append])
    lines = town() if setting == "ALIGN" else [along(y, 0, 3000) for y in (0, 900, 1800)]
    moved = [[(x, y + offset) for x, y in line] for line in lines]
    panel.review(loaded("compare", "CHANGES", **pair(lines, moved))["CHANGES"])
    (remedy,) = (x for x in heard[-1].remedies.values() if setting in x)
    before = heard[-1].results["SCORE"]
    run_again(panel, remedy)
    assert heard[-1].results["SCORE"] < 0.9 * before and remedy not in heard[-1].remedies.values()


def test_a_run_that_cannot_be_repeated_says_why_and_changes_nothing(panel, dialogs):
    inputs = pair([KEPT, LONG], [KEPT])
    panel.review(found := loaded("compare", "CHANGES", **inputs, SCALE=7)["CHANGES"])
    type_in(panel, "1")
    found.startEditing()
    assert "is being edited" in run_again(panel)
    found.rollBack()
    assert "must be a positive number" in run_again(panel, {"SCALE": -1})
    QgsProject.instance().removeMapLayer(inputs["CANDIDATE"])
    assert "“new” is gone" in run_again(panel)
    assert dialogs == [("compare", {"SCALE": 7, "REFERENCE": inputs["REFERENCE"].id()})]
    assert marks(found) == {800: "to fix"} and stored_run(found).settings == {"SCALE": 7}


def test_the_project_may_close_during_the_run(panel):
    panel.review(loaded("compare", "CHANGES", **pair([KEPT, LONG], [KEPT]))["CHANGES"])
    panel.form.steps.again.click()
    QgsProject.instance().clear()
    while panel.runner.busy:
        settle()
    assert not QgsProject.instance().mapLayers()


def test_matches_keep_their_marks_and_open_a_transfer(panel, dialogs):
    inputs = pair([KEPT, LONG], [along(9, 0, 400), LONG])
    panel.review(found := loaded("match", "MATCHES", **inputs, ALIGN=False, SCALE=30)["MATCHES"])
    type_in(panel, "1")
    assert run_again(panel) == "Matches: 0 gone, 2 remaining, 0 new. Still to fix: 1."
    panel.form.steps.apply.click()
    layers = {"SOURCE": inputs["REFERENCE"], "TARGET": inputs["CANDIDATE"], "CORRECTIONS": found}
    filled = {name: each.id() for name, each in layers.items()} | {"SCALE": 30, "ALIGN": False}
    assert dialogs == [("transfer", filled)] and marks_in(found) == {1: "to fix"}


def test_apply_merges_into_the_layer_that_lacks_the_lines(panel, dialogs):
    inputs = pair([KEPT, LONG, SHORT], [KEPT, MIDDLE, along(915, 0, 80)])
    panel.review(found := loaded("compare", "CHANGES", **inputs)["CHANGES"])
    steps, (reference, candidate) = panel.form.steps, (x.id() for x in inputs.values())
    steps.apply.click()
    assert "No row is marked" in panel.form.notice.text() and not dialogs
    type_in(panel, "1")
    steps.apply.click()
    assert dialogs == [("merge", {"BASE": candidate, "OTHER": reference, "ONLY": found.id()})]
    type_in(panel, "11")
    steps.apply.click()
    assert "by hand, or to export as tasks: 1." in panel.form.notice.text()
    _, to_reference = steps.choices.actions()
    to_reference.trigger()
    steps.choices.close()
    assert "“old” (rows: 1)" in to_reference.text() and dialogs[1][1]["BASE"] == reference
    steps.export.click()
    assert dialogs[2] == ("exporttasks", {"INPUT": found.id()})


def test_a_layer_of_the_last_release_says_what_it_cannot_do(panel, dialogs, tmp_path):
    path = shutil.copy(HERE / "format_2" / "changes.gpkg", tmp_path)
    found, form = review(panel, QgsVectorLayer(str(path))), panel.form
    rank = min({row["rank"] for row in found.getFeatures()} - set(marks_in(found)))
    type_in(panel, "4")
    assert marks_in(path)[rank] == "done"
    assert not form.note.isEnabled() and "no field “note”" in form.note.placeholderText()
    assert "does not have its run's settings" in run_again(panel)
    form.steps.apply.click()
    assert dialogs == [("merge", {"ONLY": found.id()})] and "not known" in form.notice.text()
    assert form.offers.colour.isVisible()
    form.offers.colour.click()
    assert not form.offers.colour.isVisible()


def test_a_comparison_that_is_too_large_offers_tiles(panel, dialogs, monkeypatch):
    monkeypatch.setattr("flatnorm.core.errors.MAX_VERTICES", 2)
    messages = Messages(bar := QgsMessageBar(), panel.review, panel.runner)
    inputs = pair([KEPT, LONG], [KEPT])
    with pytest.raises(QgsProcessingException, match="too large for one mesh"):
        loaded("compare", **inputs, SCALE=7)
    settle()
    (offer,) = (x for x in bar.findChildren(QPushButton) if x.text() == "Compare in Tiles…")
    offer.click()
    messages.close()
    assert dialogs == [("comparetiled", {"SCALE": 7} | {k: x.id() for k, x in inputs.items()})]
