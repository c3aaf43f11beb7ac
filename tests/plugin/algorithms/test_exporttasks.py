"""``flatnorm:exporttasks`` on real QGIS."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from layers import SAMPLE, Log, layer, run
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate
from saving import in_background, size_limit, snapshot, table
from shapes import ROOT
from to_disk import saved

RELEASED = ROOT / "tests" / "released" / "format_2"
#: The central meridian of UTM zone 33 is 15° E, and a degree of the equator is 111,319.49 m.
EQUATOR = "LineString (500000 0, 500111.275 0)"
ROWS = [
    ("extra", "candidate", 2, 111.3, None, "to fix", None),
    ("missing", "reference", 1, 111.3, "Søndre {Allé}", "To fix ", 'a "new"\nroad'),
    ("moved", "reference", 3, 111.3, "Elm", "unsure", None),
    ("doubled", "candidate", 4, 111.3, "Oak", None, None),
]
FIELDS = "kind:string layer:string rank:int length_m:double label:string review:string note:string"


def review(shapes=(EQUATOR,) * 4, fields=FIELDS, rows=ROWS, **options):
    fields = "&".join(f"field={field}" for field in fields.split())
    return layer(shapes, name="checked", fields=fields, rows=rows, **options)


def refuse(constant):
    raise ValueError(constant)


@pytest.fixture
def export(tmp_path):
    """Gives the features, after checking what RFC 7946 and the two programs ask of them."""

    def exported(source, **options):
        done = run("exporttasks", INPUT=source, OUTPUT=str(tmp_path / "tasks.geojson"), **options)
        found = json.loads(Path(done["OUTPUT"]).read_bytes().decode(), parse_constant=refuse)
        assert found.keys() == {"type", "features"} and found["type"] == "FeatureCollection"
        tasks = found["features"]
        assert len({task["id"] for task in tasks}) == len(tasks) == done["TASK_COUNT"]
        for task in tasks:
            assert task["type"] == "Feature" and not re.fullmatch(r"\D*\d+", task["id"])
            assert not any(isinstance(x, (list, dict)) for x in task["properties"].values())
            assert not re.search(r"\b(inf|nan|None|NULL)\b", task["properties"]["instruction"])
        return tasks

    return exported


def column(tasks, name):
    return [task["properties"][name] for task in tasks]


def test_the_rows_to_fix_by_rank_with_their_fields_and_an_instruction(export):
    first, second = export(review(), CANDIDATE_NAME="OpenStreetMap")
    assert first["geometry"] == {"type": "LineString", "coordinates": [[15, 0], [15.001, 0]]}
    assert list(first["properties"].values())[:-1] == list(ROWS[1])
    assert first["properties"]["instruction"] == (
        "Missing: “Søndre {Allé}” (111 m long). This line is in the reference but not in "
        "OpenStreetMap. If it exists on the ground, add it to OpenStreetMap; if not, remove it "
        'from the reference. It was marked “To fix ”. Note: a "new"\nroad'
    )
    assert second["properties"]["instruction"].startswith(
        "Extra (111 m long). This line is in OpenStreetMap but not in the reference."
    )


@pytest.mark.parametrize(
    ("marks", "ranks"),
    [
        ("unsure", [3]),
        (["to fix", "unmarked"], [1, 2, 4]),
        ("unsure, done", [3]),
        ([0, 2], [1, 2, 3]),
    ],
)
def test_marks_by_name_or_number(export, marks, ranks):
    assert column(export(review(), MARKS=marks), "rank") == ranks


def test_no_row_with_the_mark_gives_an_empty_file_and_a_warning(export):
    assert export(review(), MARKS="done", log=(log := Log())) == []
    assert re.search("checked.*no row is “done”.*MARKS", log.warnings[0])


def test_only_the_selection(export):
    QgsProject.instance().addMapLayer(rows := review())
    rows.selectByIds([1, 3])
    assert column(export(QgsProcessingFeatureSourceDefinition(rows.id(), True)), "rank") == [2]


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "gml", "kml", "sqlite"])
def test_any_format_gives_the_same_tasks(export, tmp_path, suffix):
    if suffix == "kml" and not gdal.GetDriverByName("LIBKML"):
        pytest.skip("this GDAL reads no fields from KML")
    expected, found = export(review()), export(saved(review(), tmp_path / f"review.{suffix}"))
    assert [(task["id"], task["geometry"]) for task in found] == [
        (task["id"], task["geometry"]) for task in expected
    ]
    assert column(found, "instruction")[1] == column(expected, "instruction")[1]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("changes", "Missing: “Chapel Street” (486 m long). This line is in the reference but"),
        ("breaks", "Broken (a gap of 3.05 m, 306 m of line cut off). The lines here are joined in"),
    ],
)
def test_the_reviews_of_a_release(export, name, words):
    assert column(export(str(RELEASED / f"{name}.gpkg")), "instruction")[0].startswith(words)


@pytest.mark.parametrize(
    ("algorithm", "output"),
    [("compare", "CHANGES"), ("connectivity", "BREAKS"), ("match", "MATCHES")],
)
def test_each_output_is_found_among_the_tables_of_its_file(export, tmp_path, algorithm, output):
    path = saved(QgsVectorLayer(SAMPLE["REFERENCE"]), tmp_path / "town.gpkg")
    done = run(algorithm, **SAMPLE, **{output: table(path, "rows")})
    tasks = export(path, MARKS="unmarked")
    assert column(tasks, "rank") == sorted(done.column(output, "rank")) != []
    assert not any("Check this place" in words for words in column(tasks, "instruction"))


def test_doubts_and_matches_without_marks(export):
    kinds = ["crossing", "loose_end", "island", "long_link", "mine"]
    rows = [(kind, rank, rank, "to fix") for rank, kind in enumerate(kinds)]
    fields = "kind:string rank:int gap_m:double review:string"
    tasks = export(review(["Point Z (500000 0 9)"] * 5, fields, rows, kind="PointZ"))
    assert tasks[0]["geometry"] == {"type": "Point", "coordinates": [15, 0]}
    assert len({words.split(". ")[1] for words in column(tasks, "instruction")}) == 5
    old = review(
        [EQUATOR], "ref_id:int cand_id:int offset_m:double confidence:double", [(1, 2, 3, 1)]
    )
    assert column(export(old, MARKS="unmarked"), "instruction")[0].startswith("Match (3 m apart).")


def test_values_that_json_or_josm_cannot_hold(export):
    more = " offset_m:double seen:date tags:stringlist Instruction:string"
    rows = [(*ROWS[0], float("nan"), QDate(2024, 2, 29), ["a", "b"], "mine")]
    (task,) = export(review([EQUATOR], FIELDS + more, rows))
    assert list(task["properties"].values())[-5:-1] == [None, "2024-02-29", '["a", "b"]', "mine"]


@pytest.mark.parametrize(
    ("shape", "kind", "coordinates"),
    [
        ("MultiLineString ((1 2, 3 4))", "LineString", [[1, 2], [3, 4]]),
        ("LineString ZM (181 2 7 8, 183 4 7 8)", "LineString", [[-179, 2], [-177, 4]]),
        ("LineString (1 2, 1.00000001 2)", "Point", [1, 2]),
        ("LineString (180 2, -179 4)", "LineString", [[-180, 2], [-179, 4]]),
        (
            "LineString (179 0, -177 4)",
            "MultiLineString",
            [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]],
        ),
    ],
)
def test_geometries(export, shape, kind, coordinates):
    (task,) = export(review([shape], crs="EPSG:4326", kind=shape.split()[0]))
    assert task["geometry"] == {"type": kind, "coordinates": coordinates}


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4258", "OGC:CRS84", "EPSG:31467"])
def test_longitude_comes_first_in_any_crs(export, crs):
    place = QgsGeometry.fromWkt("LineString (9 50, 9.1 50)")
    systems = map(QgsCoordinateReferenceSystem, ("EPSG:4326", crs))
    place.transform(QgsCoordinateTransform(*systems, QgsProject.instance()))
    (task,) = export(review([place.asWkt()], crs=crs))
    assert np.ravel(task["geometry"]["coordinates"]) == pytest.approx([9, 50, 9.1, 50], abs=2e-7)


def test_a_curve_is_drawn_in_segments(export):
    (task,) = export(
        review(["CircularString (0 0, 1 1, 2 0)"], crs="EPSG:4326", kind="CompoundCurve")
    )
    radii = np.hypot(*np.subtract(task["geometry"]["coordinates"], (1, 0)).T)
    assert len(radii) > 20 and radii == pytest.approx(1, abs=1e-6)


def test_a_row_without_geometry_is_named(export):
    assert column(export(review([None, EQUATOR]), log=(log := Log())), "rank") == [1]
    assert re.search(r"checked.*skipped 1 .*ids 1\)", log.warnings[0])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fields": FIELDS.replace("review", "verdict")}, "not a layer of Changes"),
        ({"crs": ""}, "no CRS"),
        ({"crs": "EPSG:4326"}, "impossible in its CRS"),
        ({"crs": 'WKT:LOCAL_CS["mine",UNIT["metre",1]]'}, "cannot be transformed"),
        ({"shapes": [None]}, "no geometry"),
        ({"shapes": ["LineString (0 0, 1e300 0)"]}, "feature 1 has coordinates"),
    ],
)
def test_bad_input_is_named_and_replaces_nothing(export, tmp_path, options, words):
    export(review())
    before = snapshot(tmp_path)
    with pytest.raises(QgsProcessingException, match=f"“checked”: .*{words}"):
        export(review(**options))
    assert snapshot(tmp_path) == before


def test_an_unknown_mark_is_refused(export):
    with pytest.raises(QgsProcessingException, match="MARKS"):
        export(review(), MARKS="fix")


def test_a_cancel_or_a_full_disk_replaces_nothing(export, tmp_path):
    class Cancels(Log):
        def pushInfo(self, text):
            self.cancel()

    export(review(), MARKS="unsure")
    before = snapshot(tmp_path)
    with pytest.raises(QgsProcessingException, match=r"cancelled\. No file was changed"):
        export(review(), log=Cancels())
    with size_limit(500), pytest.raises(QgsProcessingException, match=r"Cannot write.*Tasks"):
        export(review())
    assert snapshot(tmp_path) == before


def test_no_input_review_or_other_format_is_written_over(tmp_path):
    own, other, package = (
        saved(review(), tmp_path / x) for x in ("a.geojson", "b.geojson", "c.gpkg")
    )
    before = snapshot(tmp_path)
    for path, words in (own, "overwrite the input"), (other, "erase a review"), (package, "end in"):
        with pytest.raises(QgsProcessingException, match=words):
            run("exporttasks", INPUT=own, OUTPUT=path)
    assert snapshot(tmp_path) == before


def test_from_the_toolbox_into_a_file_that_is_loaded():
    succeeded, results = in_background(
        "exporttasks", {"INPUT": review(), "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    QgsProject.instance().addMapLayer(loaded := QgsVectorLayer(results["OUTPUT"]))
    assert succeeded and loaded.featureCount() == 2 and loaded.crs().authid() == "EPSG:4326"
    assert in_background("exporttasks", {"INPUT": review(), "MARKS": [2], **results})[0]
    assert [row["rank"] for row in loaded.getFeatures()] == [3]
