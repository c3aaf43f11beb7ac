"""An input's fields and geometries arrive in every kind of output."""

import json

import pytest
from layers import TEMPORARY, UTM, layer, reprojected, run, strip
from qgis.core import QgsWkbTypes
from shapes import ROOT

FILES = ROOT / "tests" / "files"
FORMATS = ["memory", ".gpkg", ".shp", ".geojson"]


def target(folder, suffix):
    return TEMPORARY if suffix == "memory" else str(folder / f"out{suffix}")


def scored(name, where):
    inputs = {"REFERENCE": str(FILES / "clean.geojson"), "CANDIDATE": str(FILES / name)}
    return run("compare", **inputs, CANDIDATE_SCORED=where)


def parsed(values):
    return [json.loads(value) if isinstance(value, str) else value for value in values]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("json_field.geojson", [{"primary": "A"}, None, {"primary": "B", "x": [1]}]),
        ("empty_list_first.geojson", [[], [1, 2], [4]]),
    ],
)
def test_json_and_lists(tmp_path, suffix, name, expected):
    done = scored(name, target(tmp_path, suffix))
    assert parsed(done.column("CANDIDATE_SCORED", "v")) == expected


@pytest.mark.parametrize("suffix", FORMATS)
def test_names_that_differ_in_case(tmp_path, suffix):
    done = scored("names_differ_in_case.geojson", target(tmp_path, suffix))
    columns = [done.column("CANDIDATE_SCORED", name) for name in ("name", "NAME_1", "Name_2")]
    assert columns == [["a"] * 3, ["b"] * 3, ["c"] * 3]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    ("name", "lines"),
    [("mixed_line_first.geojson", [1, 0, 0, 1, 1]), ("mixed_point_first.geojson", [0, 1, 1, 1])],
)
def test_pins_and_polygons_keep_their_rows(tmp_path, suffix, name, lines):
    done = scored(name, target(tmp_path, suffix))
    output = done.layer("CANDIDATE_SCORED")
    assert QgsWkbTypes.displayString(output.wkbType()) == "MultiLineString"
    assert [not feature.geometry().isEmpty() for feature in output.getFeatures()] == lines
    assert [v is not None for v in done.column("CANDIDATE_SCORED", "matched")] == lines


@pytest.mark.parametrize("suffix", FORMATS)
def test_curves_and_heights(tmp_path, suffix):
    arc = layer(["CircularStringZ(0 0 7, 100 100 7, 200 0 7)"], kind="CircularStringZ")
    where = target(tmp_path, suffix)
    done = run("compare", REFERENCE=arc, CANDIDATE=arc, MEASURE_CRS=UTM, REFERENCE_SCORED=where)
    (feature,) = done.layer("REFERENCE_SCORED").getFeatures()
    assert feature.geometry().length() == pytest.approx(314.16, abs=0.02)
    assert {vertex.z() for vertex in feature.geometry().vertices()} == {7}


def test_text_that_a_shapefile_cuts_is_reported(tmp_path):
    inputs = strip(fields="field=note:string(0)", rows=[["é" * 200]])
    done = run("compare", **inputs, REFERENCE_SCORED=str(tmp_path / "out.shp"))
    assert any("“note” is too long for a Shapefile" in text for text in done.log.warnings)


def test_a_long_segment_stays_in_place_in_another_crs():
    parallel = layer(["LineString(14 52, 15 52)"], "EPSG:4326")
    middle = reprojected(layer(["LineString(14.5 52, 14.501 52)"], "EPSG:4326"), UTM)
    done = run("compare", "CANDIDATE_SCORED", REFERENCE=middle, CANDIDATE=parallel)
    assert done.layer("CANDIDATE_SCORED").getGeometry(1).distance(middle.getGeometry(1)) < 0.03


def test_an_empty_line_is_reported_where_the_format_cannot_hold_it(tmp_path):
    lines = layer([[(0, 4), (400, 4)], "LineString EMPTY"])
    path = str(tmp_path / "scored.fgb")
    done = run("compare", **strip() | {"CANDIDATE": lines}, CANDIDATE_SCORED=path)
    assert done.layer("CANDIDATE_SCORED").featureCount() == 1
    assert any("lacks 1 features" in warning for warning in done.log.warnings)
