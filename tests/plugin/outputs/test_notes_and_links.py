"""Notes, marks on matches, and links that the analyst drew outlast a new run."""

import pytest
from layers import pair, run
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException, QgsVectorLayer, edit
from shapes import along

KEPT, LONG, SHORT = along(0, 0, 400), along(300, 0, 800), along(600, 0, 100)


def write_in(source, by, texts):
    layer = QgsVectorLayer(source)
    with edit(layer):
        for row in layer.getFeatures():
            for field, text in texts.get(round(float(row[by])), {}).items():
                row[field] = text
                layer.updateFeature(row)


def read(source, by):
    rows = QgsVectorLayer(source).getFeatures()
    found = ((row[by], row["review"] or "", row["note"] or "") for row in rows)
    return {round(float(key)): (mark, note) for key, mark, note in found if key and (mark or note)}


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv"])
def test_a_note_goes_on_is_kept_and_comes_back_with_or_without_a_mark(tmp_path, suffix):
    def compare(*candidate):
        layers = pair([KEPT, LONG, SHORT], [KEPT, *candidate])
        return run("compare", **layers, CHANGES=str(tmp_path / f"changes.{suffix}"))["CHANGES"]

    texts = {800: {"review": "done", "note": "in ticket 7"}, 100: {"note": "a private drive?"}}
    write_in(compare(), "length_m", texts)
    assert read(compare(SHORT), "length_m") == {800: ("done", "in ticket 7")}
    assert read(compare(), "length_m") == {
        800: ("done", "in ticket 7"),
        100: ("", "a private drive?"),
    }


def test_two_notes_do_not_keep_a_mark_from_the_row_that_joins_theirs(tmp_path):
    path, ends = str(tmp_path / "changes.gpkg"), [along(300, 0, 300), along(300, 380, 700)]
    run("compare", **pair([KEPT, *ends], [KEPT]), CHANGES=path)
    texts = {300: {"review": "fine", "note": "west"}, 320: {"review": "fine", "note": "east"}}
    write_in(path, "length_m", texts)
    run("compare", **pair([KEPT, along(300, 0, 700)], [KEPT]), CHANGES=path)
    assert read(f"{path}|layername=changes", "length_m") == {700: ("fine", "")}
    kept = read(f"{path}|layername=changes_kept_marks", "length_m")
    assert kept == {300: ("", "west"), 320: ("", "east")}


def match(path, reference, candidate):
    return run("match", **pair(reference, candidate), ALIGN=False, MATCHES=str(path))["MATCHES"]


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_matches_keep_their_marks_and_the_links_that_were_drawn(tmp_path, suffix):
    path, beside = tmp_path / f"matches.{suffix}", [along(2, 0, 400), along(303, 0, 800)]
    source = match(path, [KEPT, LONG], beside)
    write_in(source, "ref_m", {400: {"review": "to fix"}, 800: {"note": "two names"}})
    layer = QgsVectorLayer(source)
    link = QgsFeature(layer.fields())
    x, y = layer.extent().center()
    link.setGeometry(QgsGeometry.fromWkt(f"LineString({x} {y}, {x + 5} {y + 9}, {x} {y + 20})"))
    link["note"] = "mine"
    assert layer.dataProvider().addFeatures([link])[0]
    del layer

    for _ in range(2):  # The features are numbered anew.
        source = match(path, [LONG, KEPT], beside)
        assert read(source, "ref_m") == {400: ("to fix", ""), 800: ("", "two names")}
        (drawn,) = (row for row in QgsVectorLayer(source).getFeatures() if not row["ref_m"])
        assert drawn["note"] == "mine" and not drawn["ref_id"]
        assert drawn.geometry().hausdorffDistance(link.geometry()) < 1e-6
    # A stretch is cut back, so that its link moves by 50 m.
    source = match(path, [LONG, KEPT], [along(2, 0, 300), beside[1]])
    assert read(source, "cand_m")[300] == ("to fix", "")


def test_no_other_output_replaces_a_note(tmp_path):
    write_in(path := match(tmp_path / "m.gpkg", [KEPT], [KEPT]), "ref_m", {400: {"note": "odd"}})
    with pytest.raises(QgsProcessingException, match="erase a review"):
        run("compare", **pair([KEPT], [KEPT]), CHANGES=path)
