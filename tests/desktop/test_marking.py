"""Marking many rows, undoing, notes, and the layers of matches and doubts."""

import pytest
from desktop.findings import cells, changes, current_rank, doubts, marks_in, on_disk
from desktop.reviewing import choose, loaded, review, settle, type_in
from layers import ORIGIN, layer, reprojected
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from shapes import along

Key, Held = Qt.Key, Qt.KeyboardModifier


def undo(panel):
    QTest.keyClick(panel.form.rows, Key.Key_Z, Held.ControlModifier)


def notes_in(source):
    return {int(row["rank"]): row["note"] for row in source.getFeatures() if row["note"]}


def test_rows_chosen_in_the_list_are_marked_and_unmarked_at_once(panel, tmp_path):
    found = review(panel, on_disk(changes(marks={3: "unsure"}), path := tmp_path / "a.gpkg"))
    type_in(panel, "4")
    for _ in range(2):
        QTest.keyClick(panel.form.rows, Key.Key_Down, Held.ShiftModifier)
    assert sorted(row["rank"] for row in found.selectedFeatures()) == [2, 3, 4]
    assert panel.form.count.text().endswith("Done: 1 · Selected: 3")
    type_in(panel, "2")
    assert marks_in(path) == {1: "done", 2: "fine", 3: "fine", 4: "fine"}
    assert not found.selectedFeatureCount() and current_rank(panel) == 4
    undo(panel)
    assert marks_in(path) == {1: "done", 3: "unsure"}
    undo(panel)
    assert marks_in(path) == {3: "unsure"} and current_rank(panel) == 1
    assert not panel.form.undo.isEnabled() and panel.form.count.text().startswith("11 of 12")


def test_a_selection_on_the_map_marks_only_rows_that_are_listed(panel, canvas):
    found = review(panel, changes())
    choose(panel.form.kind, "missing")
    view = canvas.extent()
    found.selectByExpression("rank > 4")
    assert canvas.extent() == view
    panel.form.marks["to fix"].trigger()
    assert marks_in(found) == {5: "to fix", 9: "to fix"}
    found.selectByExpression("rank = 2")
    panel.form.marks["fine"].trigger()
    assert marks_in(found) == {5: "to fix", 9: "to fix"}


def test_a_selection_made_before_the_panel_opens_is_kept(panel):
    (found := changes()).selectByExpression("rank IN (7, 8, 11)")
    review(panel, found)
    type_in(panel, "3")
    assert marks_in(found) == dict.fromkeys((7, 8, 11), "unsure")


def test_undo_never_lands_on_another_change(panel):
    found = review(panel, changes())
    type_in(panel, "1")
    found.dataProvider().changeAttributeValues({12: {2: 99}})  # unseen, as by another program
    undo(panel)
    assert marks_in(found) == {99: "to fix"} and "not saved" in panel.form.notice.text()


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_note_goes_to_the_row_that_it_was_typed_on(panel, tmp_path, suffix):
    found, box = review(panel, on_disk(doubts(), tmp_path / f"a.{suffix}")), panel.form.note
    assert cells(panel, 0) == ["1", "Crossing", "Mill Lane", "0 m", ""]
    QTest.keyClicks(box, "<b>a bridge")
    QTest.keyClick(box, Key.Key_Return)
    panel.form.next.trigger()
    QTest.keyClicks(box, "left unfinished")
    panel.form.previous.trigger()
    assert notes_in(found) == {1: "<b>a bridge", 2: "left unfinished"}
    assert box.text() == "<b>a bridge" and cells(panel, 0)[-1] == "✎" and not marks_in(found)
    assert "&lt;b&gt;" in panel.table.index(0, 4).data(Qt.ItemDataRole.ToolTipRole)
    panel.form.search.setText("BRIDGE")
    assert panel.table.rowCount() == 1
    undo(panel)
    assert notes_in(found) == {1: "<b>a bridge"} and panel.form.steps.apply.isHidden()


def test_earlier_notes_are_taken_too(panel):
    earlier = QgsProject.instance().addMapLayer(doubts())
    earlier.dataProvider().changeAttributeValues({2: {5: "a gate"}})
    found = review(panel, doubts())
    panel.form.offers.take.click()
    assert notes_in(found) == {2: "a gate"}


def lit(panel):
    """Each partner's box, from the origin."""
    boxes = (band.asGeometry().boundingBox() for band in panel.spotlight.lit)
    x, y = ORIGIN
    return [(b.xMinimum() - x, b.xMaximum() - x, b.yMinimum() - y, b.yMaximum() - y) for b in boxes]


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326", "EPSG:3857"])
def test_matches_come_least_confident_first_with_both_stretches_lit(panel, canvas, crs):
    # A side street crosses the long one just where its link starts.
    lines = [[(400, -200), (400, 200)], along(0, 0, 1000), along(500, 0, 300), along(800, 0, 100)]
    others = [along(14, 200, 600), along(501, 0, 300), along(900, 0, 200)]
    inputs = {"REFERENCE": reprojected(layer(lines), crs), "CANDIDATE": layer(others)}
    matches = loaded("match", "MATCHES", **inputs, ALIGN=False)["MATCHES"]
    panel.review(matches)
    confidence = [float(cells(panel, row)[2]) for row in range(2)]
    assert confidence[0] < confidence[1] and "draw a link" in panel.form.notice.text()
    assert lit(panel) == [pytest.approx((200, 600, y, y), abs=2) for y in (0, 14)]
    assert all(canvas.extent().contains(x.asGeometry().boundingBox()) for x in panel.spotlight.lit)

    # A link is drawn from the candidate to the reference, and misses it by a metre.
    drawn = reprojected(layer([[(50, 900), (50, 801)]]), crs)
    link = QgsFeature(matches.fields())
    link.setGeometry(QgsGeometry(next(drawn.getFeatures()).geometry()))
    matches.startEditing()
    matches.addFeature(link)
    settle()
    panel.selection.go_to(2)
    assert cells(panel, 2)[1] == "Drawn"
    assert lit(panel) == [
        pytest.approx(x, abs=0.1) for x in ((0, 100, 800, 800), (0, 200, 900, 900))
    ]
    matches.rollBack()


def test_matches_of_the_last_release_say_why_they_cannot_be_reviewed(panel):
    old = QgsVectorLayer("LineString?field=ref_id&field=cand_id&field=confidence", "Old", "memory")
    review(panel, old)
    assert "“Old” cannot be reviewed" in panel.form.notice.text()
