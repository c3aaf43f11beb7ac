"""No run destroys a mark, in any format."""

import csv
import json
import re

import pytest
from flatnorm.scripts.fresh_profile import Profile
from layers import SAMPLE, Log, pair, reprojected, run
from osgeo import gdal, ogr
from qgis.core import QgsProcessingException, QgsVectorLayer
from saving import CancelsLate, counts, snapshot, table
from shapes import along

KEPT, LONG, MIDDLE, SHORT = (
    along(0, 0, 400),
    along(300, 0, 825),
    along(600, 0, 300),
    along(900, 0, 80),
)
MARKS = {825: "to fix", 300: "fine", 80: "ask Søren"}
FORMATS = [
    "gpkg",
    "shp",
    "geojson",
    "json",
    "gml",
    "fgb",
    "sqlite",
    "kml",
    "tab",
    "csv",
    "xlsx",
    "ods",
]


def compare(target, *candidate, reference=(LONG, MIDDLE, SHORT), algorithm="compare", **more):
    return run(
        algorithm, **pair([KEPT, *reference], [KEPT, *candidate]), CHANGES=str(target), **more
    )


def mark(source, marks=MARKS, by="length_m"):
    """As another program would: with GDAL, and through a copy where it cannot edit."""
    path, _, name = source.partition("|layername=")
    if rewritten := path.endswith((".gml", ".fgb", ".kml")):
        dataset = gdal.VectorTranslate("", path, format="Memory")
    else:
        dataset = gdal.OpenEx(path, gdal.OF_UPDATE)
    layer = dataset.GetLayer(name or 0)
    for row in list(layer):
        row["review"] = marks.get(round(float(row[by])), row["review"])
        layer.SetFeature(row)
    if rewritten:
        gdal.Unlink(path)
        gdal.VectorTranslate(path, dataset)


def marks_in(layer):
    if isinstance(layer, str):
        path, _, name = layer.partition("|layername=")
        dataset = ogr.Open(path)
        layer = [row.items() for row in dataset.GetLayer(name or 0)]
    else:
        layer = layer.getFeatures()
    return {round(float(row["length_m"])): row["review"] for row in layer if row["review"]}


def told(done):
    (line,) = (line for line in done.log.info if line.startswith("Marks carried"))
    return line


@pytest.mark.parametrize("suffix", FORMATS)
def test_marks_go_on_or_are_kept_and_come_back(tmp_path, suffix):
    if suffix == "kml" and not gdal.GetDriverByName("LIBKML"):
        pytest.skip("this GDAL reads no fields from KML")
    target = tmp_path / f"changes.{suffix}"
    mark(compare(target)["CHANGES"])
    # One street is mended, another moves 12 cm, and a new one takes the first rank and id.
    done = compare(
        target, MIDDLE, reference=(along(1200, 0, 900), along(300.12, 0, 825), MIDDLE, SHORT)
    )
    assert marks_in(done["CHANGES"]) == {825: "to fix", 80: "ask Søren"}
    name, path = re.search(
        r"changes: 2\. .* row: 1\. .* table “(.*)” of (.*)\.$", told(done)
    ).groups()
    assert marks_in(f"{path}|layername={name}") == {300: "fine"}
    done = compare(target)
    assert marks_in(done["CHANGES"]) == MARKS and "changes: 3. None was left" in told(done)
    assert marks_in(f"{path}|layername={name}") == {}


@pytest.mark.parametrize("algorithm", ["compare", "comparetiled"])
def test_marks_in_postgis(database, algorithm):
    output = database.output("changes")
    compare(output)
    cases = " ".join(f"WHEN {length} THEN '{mark}'" for length, mark in MARKS.items())
    database.sql(f"UPDATE changes SET review = CASE round(length_m) {cases} END")
    with pytest.raises(QgsProcessingException, match="cancelled"):
        compare(output, MIDDLE, log=CancelsLate(), algorithm=algorithm)
    assert database.counts() == {"changes": 3}
    done = compare(output, MIDDLE, algorithm=algorithm)
    assert marks_in(done.layer("CHANGES")) == {825: "to fix", 80: "ask Søren"}
    assert marks_in(database.layer("changes_kept_marks")) == {300: "fine"}
    assert told(done).endswith("kept in the table “changes_kept_marks”.")
    assert marks_in(compare(output, algorithm=algorithm).layer("CHANGES")) == MARKS


@pytest.mark.parametrize("target", ["work.gpkg", "work.sqlite", "/vsimem/marks.gpkg"])
def test_marks_in_a_named_table_and_in_a_place_with_no_draft(tmp_path, target):
    output = target if target[0] == "/" else table(tmp_path / target, "found")
    mark(compare(output)["CHANGES"])
    assert marks_in(compare(output, LONG)["CHANGES"]) == {300: "fine", 80: "ask Søren"}
    assert marks_in(compare(output)["CHANGES"]) == MARKS


@pytest.mark.parametrize("suffix", ["gpkg", "csv"])
def test_breaks_keep_their_marks(tmp_path, suffix):
    def connectivity(y, gaps):
        streets = [[(x, 0), (x, 200)] for x in (0, 200, 400)]
        broken = [[(x, y + gap), (x, 200)] for x, gap in zip((0, 200, 400), gaps)]
        layers = pair([along(0, -99, 499), *streets], [along(y, -99, 499), *broken])
        return run("connectivity", **layers, BREAKS=str(tmp_path / f"breaks.{suffix}"))

    mark(connectivity(0, (2, 3, 0))["BREAKS"], {2: "to fix", 3: "fine"}, "gap_m")
    done = connectivity(0.12, (0, 3, 1))
    found = dict(
        zip(map(round, map(float, done.column("BREAKS", "gap_m"))), done.column("BREAKS", "review"))
    )
    assert found[3] == "fine" and not found[1] and "no row: 1." in told(done)


def test_a_run_in_another_crs_or_town_loses_none(tmp_path):
    target = tmp_path / "changes.gpkg"
    mark(compare(target)["CHANGES"])
    layers = pair([KEPT, LONG, MIDDLE, SHORT], [KEPT])
    in_degrees = {name: reprojected(layer, "EPSG:4326") for name, layer in layers.items()}
    assert marks_in(run("compare", **in_degrees, CHANGES=str(target))["CHANGES"]) == MARKS
    assert marks_in(run("compare", **SAMPLE, CHANGES=str(target))["CHANGES"]) == {}
    assert marks_in(compare(target)["CHANGES"]) == MARKS


def test_a_mark_made_during_the_run_goes_on(tmp_path):
    class Marks(Log):
        def pushInfo(self, text):
            if "the score is" in text:
                mark(path)

    path = compare(tmp_path / "changes.gpkg")["CHANGES"]
    assert marks_in(compare(path, log=Marks())["CHANGES"]) == MARKS


def test_a_mark_made_while_saving_stops_the_run(tmp_path):
    class Marks(Log):
        def pushInfo(self, text):
            if text.startswith("Marks carried"):
                mark(path, {300: "unsure"})

    mark(path := compare(tmp_path / "changes.gpkg")["CHANGES"])
    with pytest.raises(QgsProcessingException, match="marks were changed"):
        compare(path, LONG, log=Marks())
    assert marks_in(path) == MARKS | {300: "unsure"} and counts(path) == {"changes": 3}


@pytest.mark.parametrize(
    ("algorithm", "output"),
    [("compare", "RESIDUAL"), ("connectivity", "BREAKS"), ("match", "STATUS")],
)
def test_no_other_output_replaces_a_review(tmp_path, algorithm, output):
    mark(path := compare(tmp_path / "changes.shp")["CHANGES"])
    before = snapshot(tmp_path)
    with pytest.raises(QgsProcessingException, match=r"erase a review \(marks: 3\)"):
        run(algorithm, **pair([KEPT], [KEPT]), **{output: path})
    assert snapshot(tmp_path) == before


def test_rows_that_nothing_tells_apart_get_no_mark(tmp_path):
    target, twin = tmp_path / "changes.csv", along(1200, 0, 300)
    compare(target, reference=(SHORT, MIDDLE, twin))
    rows = list(csv.reader(target.read_text().splitlines()))
    rows[1][rows[0].index("review")] = "fine"
    with target.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    done = compare(target, reference=(twin,))
    assert marks_in(done["CHANGES"]) == {} and "no row: 1." in told(done)


def test_from_the_command_line(tmp_path):
    path = str(tmp_path / "changes.gpkg")
    mark(run("compare", **SAMPLE, CHANGES=path)["CHANGES"], {1: "fine"}, "rank")
    arguments = (f"{name}={value}" for name, value in (SAMPLE | {"CHANGES": path}).items())
    done = (
        Profile(tmp_path / "home")
        .install_zip()
        .process("--json", "run", "flatnorm:compare", "--", *arguments)
    )
    assert "changes: 1. None" in json.loads(done.stdout)["log"]["info"][-1]
    assert list(marks_in(QgsVectorLayer(path)).values()) == ["fine"]
