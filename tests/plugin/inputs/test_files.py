"""Files as users save them. Those in tests/files hold the streets of clean.geojson, 2.2 m away."""

import json
import zipfile

import numpy as np
import pytest
import shapely
from flatnorm.plugin.compat import FIELD_TYPES
from flatnorm.plugin.inputs.attributes import plain
from flatnorm.plugin.inputs.source import Source
from flatnorm.plugin.running.job import Job
from layers import ORIGIN, TEMPORARY, UTM, layer, polygons, run, strip
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsField,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate
from shapes import ROOT
from to_disk import saved

FILES = ROOT / "tests" / "files"
CLEAN = str(FILES / "clean.geojson")
NAMES = sorted(path.name for path in FILES.iterdir() if path.name != "clean.geojson")
STREETS = ["Hauptstraße", "Allée Verte", "Søndervej"]
# Each street of 679 m leaves a gap 2.226 m wide, closed at both ends, at a scale of 25 m.
SCORE = (679 * 2.226 / 25 + 2 * 2.226) / (2 * 679)
LINE = '"LINESTRING (680200 5000004, 680600 5000004)"'


def options(name):
    return {"MEASURE_CRS": UTM} if name.endswith(".csv") else {}


@pytest.mark.parametrize("suffix", ["memory", ".gpkg", ".shp", ".geojson"])
@pytest.mark.parametrize("name", NAMES)
def test_each_file_gives_the_clean_result(tmp_path, name, suffix):
    where = TEMPORARY if suffix == "memory" else str(tmp_path / f"out{suffix}")
    inputs = {"REFERENCE": CLEAN, "CANDIDATE": str(FILES / name)}
    done = run("compare", **inputs, CANDIDATE_SCORED=where, **options(name))
    assert done["SCORE"] == pytest.approx(SCORE, abs=3e-4)
    matched = [share for share in done.column("CANDIDATE_SCORED", "matched") if share is not None]
    assert matched == pytest.approx([1, 1, 1], abs=0.01)
    lengths = [f.geometry().length() for f in done.layer("CANDIDATE_SCORED").getFeatures()]
    assert sum(length for length in lengths if length > 0) == pytest.approx(0.03, rel=1e-3)
    if name.endswith(".csv"):
        assert done.column("CANDIDATE_SCORED", "name") == STREETS


@pytest.mark.parametrize("name", NAMES)
def test_each_file_in_the_other_algorithms(tmp_path, name):
    path, more = str(FILES / name), options(name)
    outputs = {"REFERENCE_SCORED": str(tmp_path / "a.gpkg")}
    if name in ("utf_16.csv", "three_folders.kml"):
        outputs["REPORT"] = str(tmp_path / "a.html")
    tiled = run("comparetiled", REFERENCE=path, CANDIDATE=CLEAN, TILE_SIZE=500, **outputs, **more)
    assert tiled["SCORE"] == pytest.approx(SCORE, abs=3e-4)
    moved = run("perturb", INPUT=path, RADIUS=1, OUTPUT=str(tmp_path / "b.gpkg"), **more)
    apart = run("hausdorff", REFERENCE=path, CANDIDATE=moved["OUTPUT"], **more)
    assert 0 < apart["HAUSDORFF"] <= 1
    tight = run("shortesthomologous", INPUT=path, OUTPUT=str(tmp_path / "c.shp"), **more)
    assert tight["LENGTH"] == pytest.approx(3 * 679, abs=2)
    filled = run("transfer", TARGET=path, SOURCE=CLEAN, OUTPUT=str(tmp_path / "d.geojson"), **more)
    assert filled["MATCHED_COUNT"] == 3
    aligned = run("align", REFERENCE=CLEAN, CANDIDATE=path, OUTPUT=str(tmp_path / "e.shp"), **more)
    assert aligned["OFFSET_BEFORE"] == pytest.approx(2.226, abs=0.01)


def test_processing_lets_a_file_through_that_qgis_cannot_open():
    import processing

    inputs = {"REFERENCE": CLEAN, "CANDIDATE": str(FILES / "utf_16.csv"), "MEASURE_CRS": UTM}
    assert processing.run("flatnorm:compare", inputs)["SCORE"] == pytest.approx(SCORE, abs=3e-4)
    with pytest.raises(QgsProcessingException, match="not found"):
        processing.run("flatnorm:compare", inputs | {"CANDIDATE": str(FILES / "absent.csv")})


def test_a_guessed_encoding_is_stated_and_a_chosen_one_is_kept(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_text(f"WKT;name\n{LINE};Łódź\n", encoding="cp1250")
    inputs = strip() | {"MEASURE_CRS": UTM}
    (warning,) = run("compare", **inputs | {"CANDIDATE": str(path)}).log.warnings
    assert "Windows-1252" in warning and "£ódŸ" in warning
    loaded = QgsVectorLayer(str(path), "roads")
    loaded.setProviderEncoding("windows-1250")
    done = run("compare", "CANDIDATE_SCORED", **inputs | {"CANDIDATE": loaded})
    assert done.column("CANDIDATE_SCORED", "name") == ["Łódź"] and not done.log.warnings


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"name,geometry\né,{LINE}\n", "utf-8"),
        (f"Survey;;\r\n;;\r\nname;shape;\r\né;{LINE[1:-1]};\r\n", "utf-8-sig"),
        (f"sep=|\nWKT|name\n{LINE}|é\n", "utf-16-be"),
        (f"WKT\tname\r{LINE}\té\r", "utf-32"),
        (f"WKT,name\n{LINE},é\n", "utf-16-le"),
        (f"\ufeffWKT,name\n{LINE},é\n", "utf-32-be"),
    ],
)
def test_other_spreadsheet_forms(tmp_path, text, encoding):
    (tmp_path / "roads.csv").write_bytes(text.encode(encoding))
    inputs = strip() | {"CANDIDATE": str(tmp_path / "roads.csv"), "MEASURE_CRS": UTM}
    done = run("compare", "CANDIDATE_SCORED", **inputs)
    assert done["FLAT_NORM"] == pytest.approx(72)
    assert done.column("CANDIDATE_SCORED", "name") == ["é"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\n", "no row holds a geometry"),
        ("", "the file is empty"),
        (f"WKT,name\n{LINE},é\n{LINE},\udce9\n", "line 3 is not in UTF-8"),
        (f"{LINE},a\n", "no header"),
        (f"WKT,name,ref\n{LINE},a,1\n{LINE},b\0,2\n", "line 3 has a zero byte"),
        (f"shape,name\n{LINE[1:-1]},a\n", "split over several cells"),
        (f"shape,name\n{LINE},a\n{LINE},b,c\n", "line 3 has more cells"),
        (f'shape,name\n{LINE},a\n{LINE},"b\n{LINE},c\n', "line 3 opens a quote"),
        (f'WKT,name\n{LINE},a\n{LINE},"b\n{LINE},c\n', "line 3 opens a quote"),
    ],
)
def test_a_table_that_cannot_be_read_names_the_cause(tmp_path, text, cause):
    (tmp_path / "roads.csv").write_bytes(text.encode(errors="surrogateescape"))
    with pytest.raises(QgsProcessingException, match=f"“roads”.*{cause}"):
        run("compare", **strip() | {"CANDIDATE": str(tmp_path / "roads.csv")}, MEASURE_CRS=UTM)


def test_markup_in_a_code_page_names_the_cause(tmp_path):
    text = (FILES / "three_folders.kml").read_text().replace("r0", "Allée")
    (tmp_path / "roads.kml").write_text(text, encoding="cp1252")
    with pytest.raises(QgsProcessingException, match="Its text is not in UTF-8"):
        run("compare", REFERENCE=CLEAN, CANDIDATE=str(tmp_path / "roads.kml"))


def placemark(name, y, extra=""):
    line = f"<LineString><coordinates>13.4,{y},9 13.41,{y},9</coordinates></LineString>"
    return f"<Placemark><name>{name}</name>{extra}{line}</Placemark>"


@pytest.mark.skipif(not gdal.GetDriverByName("LIBKML"), reason="this GDAL reads no KMZ")
def test_every_folder_of_a_kmz(tmp_path):
    data = '<ExtendedData><Data name="lanes"><value>2</value></Data></ExtendedData>'
    pin = "<Placemark><Point><coordinates>13.4,52.5</coordinates></Point></Placemark>"
    inner = f"<Folder><name>a</name>{placemark('r2', 52.504, data)}</Folder>"
    text = (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{placemark("r0", 52.5)}'
        f"<Folder><name>pins</name>{pin}</Folder>"
        f"<Folder><name>a|b</name>{placemark('r1', 52.502)}{inner}</Folder></Document></kml>"
    )
    with zipfile.ZipFile(tmp_path / "roads.kmz", "w") as archive:
        archive.writestr("doc.kml", text)
    done = run(
        "compare", "CANDIDATE_SCORED", REFERENCE=CLEAN, CANDIDATE=str(tmp_path / "roads.kmz")
    )
    assert done["SCORE"] == pytest.approx(SCORE, abs=3e-4)
    rows = zip(*(done.column("CANDIDATE_SCORED", field) for field in ("Name", "lanes")))
    assert dict(rows) == {"r0": None, "r1": None, "r2": "2"}
    assert {v.z() for v in done.layer("CANDIDATE_SCORED").getGeometry(1).vertices()} == {9}


def test_a_named_folder_is_read_alone():
    folder = str(FILES / "three_folders.kml") + "|layername=f1"
    done = run("compare", REFERENCE=CLEAN, CANDIDATE=folder)
    assert done["CANDIDATE_LENGTH"] == pytest.approx(679, abs=1)


def package(path, **layers):
    for name, source in layers.items():
        part = saved(source, path.with_name(f"part_{name}.gpkg"))
        mode = "update" if path.exists() else None
        gdal.VectorTranslate(str(path), part, layerName=name, accessMode=mode)
    return str(path)


def test_a_package_gives_its_lines_and_its_polygons(tmp_path):
    path = package(
        tmp_path / "town.gpkg",
        stops=layer([shapely.Point(0, 0)], kind="Point"),
        west=polygons(shapely.box(-10, -10, 200, 10)),
        roads=strip()["CANDIDATE"],
    )
    done = run("compare", **strip() | {"CANDIDATE": path}, AREA=path)
    assert done["CANDIDATE_LENGTH"] == pytest.approx(200)


def test_several_line_layers_are_listed(tmp_path):
    inputs = strip()
    layers = {"roads": inputs["CANDIDATE"], "rails": inputs["REFERENCE"]}
    path = package(tmp_path / "town.gpkg", **layers)
    with pytest.raises(QgsProcessingException, match=r"“roads”, “rails”.*town.gpkg\|layername="):
        run("compare", **inputs | {"CANDIDATE": path})
    done = run("compare", REFERENCE=path + "|layername=rails", CANDIDATE=path + "|layername=roads")
    assert done["FLAT_NORM"] == pytest.approx(72) and not done.log.warnings
    done = run("compare", **inputs | {"CANDIDATE": package(tmp_path / "roads.gpkg", **layers)})
    assert done["FLAT_NORM"] == pytest.approx(72) and "“rails”" in done.log.warnings[0]


def test_tracks_and_routes_together_are_listed(tmp_path):
    route = '<rte><rtept lat="52.5" lon="13.4"/><rtept lat="52.5" lon="13.41"/></rte><trk>'
    (tmp_path / "day.gpx").write_text((FILES / "tracks.gpx").read_text().replace("<trk>", route, 1))
    with pytest.raises(QgsProcessingException, match="“routes”, “tracks”"):
        run("compare", REFERENCE=CLEAN, CANDIDATE=str(tmp_path / "day.gpx"))


def test_what_was_found_in_a_file_is_not_overwritten(tmp_path):
    stops = layer([shapely.Point(0, 0)], kind="Point")
    path = package(tmp_path / "town.gpkg", stops=stops, roads=strip()["CANDIDATE"])
    table = tmp_path / "roads.csv"
    table.write_text(f"WKT,name\n{LINE},a\n", encoding="utf-16")
    for given, output in ((path, f"ogr:dbname='{path}' table=\"roads\" (geom)"), (str(table),) * 2):
        with pytest.raises(QgsProcessingException, match="overwrite the input"):
            run("compare", **strip() | {"CANDIDATE": given}, RESIDUAL=output, MEASURE_CRS=UTM)


def test_an_osm_file_that_is_cut_short(tmp_path):
    (tmp_path / "town.osm").write_bytes((FILES / "streets.osm").read_bytes()[:-70])
    with pytest.raises(QgsProcessingException, match=r"“town”.*cut short"):
        run("compare", REFERENCE=CLEAN, CANDIDATE=str(tmp_path / "town.osm"))


def test_a_limit_applies_to_the_layer_that_was_found():
    two = QgsProcessingFeatureSourceDefinition(str(FILES / "tracks.gpx"), False, 2)
    done = run("compare", REFERENCE=CLEAN, CANDIDATE=two)
    assert done["CANDIDATE_LENGTH"] == pytest.approx(2 * 679, abs=1)


def test_a_loaded_table_is_read_as_its_path_is():
    for name in ("utf_16.csv", "title_rows.csv"):
        loaded = QgsVectorLayer(str(FILES / name), "roads")
        done = run("compare", REFERENCE=CLEAN, CANDIDATE=loaded, MEASURE_CRS=UTM)
        assert done["SCORE"] == pytest.approx(SCORE, abs=3e-4)


def test_two_shapefiles_in_one_archive(tmp_path):
    for name, source in strip().items():
        saved(source, tmp_path / f"{name}.shp")
    with zipfile.ZipFile(path := tmp_path / "both.zip", "w") as archive:
        for part in tmp_path.glob("[RC]*"):
            archive.write(part, part.name)
    with pytest.raises(QgsProcessingException, match=r"several layers.*or unpack the file"):
        run("compare", **strip() | {"CANDIDATE": str(path)})
    loaded = {name: QgsVectorLayer(f"/vsizip/{path}/{name}.shp") for name in strip()}
    done = run("compare", **loaded)
    assert done["FLAT_NORM"] == pytest.approx(72) and not done.log.warnings


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_a_large_file_is_read_as_qgis_reads_it(tmp_path, suffix):
    """Files of over a thousand features are read in bulk, and memory layers never are."""
    lengths = 10 + np.arange(22_000) % 7
    starts = ORIGIN + np.stack(np.divmod(np.arange(len(lengths)), 150), axis=1) * 30
    shapes = [f"MultiLineString(({x} {y}, {x + n} {y}))" for (x, y), n in zip(starts, lengths)]
    shapes[5], shapes[15_000] = None, shapes[15_000][:-1] + ", (680100 5000000, 680110 5000000))"
    stored = QgsVectorLayer(saved(layer(shapes, kind="MultiLineString"), tmp_path / f"a{suffix}"))
    ids = sorted(stored.allFeatureIds())
    for deleted in ([], ids[100:200]):
        assert stored.dataProvider().deleteFeatures(deleted)
        expected = {f.id(): f.geometry().length() for f in stored.getFeatures()}
        source = open_source(stored)
        segments = list(source.segment_batches())
        found = np.bincount(
            np.concatenate([batch.ids for batch in segments]),
            np.concatenate([np.ptp(batch.xy[..., 0], axis=1) for batch in segments]),
        )
        assert {i: n for i, n in enumerate(found) if n} == {
            i: n for i, n in expected.items() if n > 0
        }
        assert f"ids {ids[5]})" in source.job.warnings[0]


def in_bulk(source):
    batches = list(source.rows(list(range(len(source.features.fields()))), shapes=True))
    return [row for x in batches for row in zip(x.ids.tolist(), x.wkb, *x.columns)]


def one_by_one(stored):
    return [
        (f.id(), f.geometry().asWkb().data(), *map(plain, f.attributes()))
        for f in stored.getFeatures()
    ]


@pytest.mark.parametrize("twist", ["none", "date", "virtual", "second table", "wrong types"])
def test_a_large_geopackage_has_the_values_that_qgis_finds(tmp_path, twist):
    fields = 'field=n:int8&field=x:double&field=the "name":string&field=open:boolean'
    rows = [[2**40 + k, k / 3, ("Søndervej", "", "a'b")[k % 3], k % 2 == 0] for k in range(1200)]
    rows[7] = [None] * 4
    if twist == "date":
        fields, rows = fields + "&field=day:date", [[*row, QDate(2020, 2, 29)] for row in rows]
    shapes = [None if k == 9 else f"LineStringZ({k} 0 1, {k} 9 2)" for k in range(len(rows))]
    path = saved(layer(shapes, kind="LineStringZ", fields=fields, rows=rows), tmp_path / "a.gpkg")
    if twist == "second table":
        gdal.VectorTranslate(path, CLEAN, accessMode="update", layerName="0 first by name")
    if twist == "wrong types":
        gdal.OpenEx(path, gdal.OF_UPDATE).ExecuteSQL(
            "UPDATE a SET n = 2.5, x = '7 m' WHERE fid = 3"
        )
    stored = QgsVectorLayer(path)
    assert stored.dataProvider().deleteFeatures([100, 101])
    if twist == "virtual":
        stored.addExpressionField("x * 2", QgsField("twice", FIELD_TYPES["f"]))
    # A later QGIS stores no geometry as an empty line, and reads that without its Z.
    found, expected = (
        [(fid, wkb[9:] and wkb, *values) for fid, wkb, *values in table]
        for table in (in_bulk(open_source(stored)), one_by_one(stored))
    )
    assert len(found) == 1198 and repr(found) == repr(expected)


def open_source(value):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("flatnorm:perturb")
    return Source(Job(algorithm, {"INPUT": value}, QgsProcessingContext(), None), "INPUT")


def test_one_field_by_feature_id():
    rows = [[f"street {number}" if number % 2 else None] for number in range(1, 21)]
    source = open_source(layer([[(0, 0), (1, 1)]] * 20, fields="field=Name:string", rows=rows))
    assert source.values("name", np.array([3, 4])) == {3: "street 3", 4: None}
    assert source.values("name", range(2, 21)) == dict(enumerate((r for (r,) in rows[1:]), 2))
    assert source.values("name", []) == {}


def test_a_polygon_before_the_lines_is_skipped(tmp_path):
    mixed = json.loads((FILES / "mixed_line_first.geojson").read_text())
    mixed["features"].insert(0, mixed["features"].pop(2))
    (tmp_path / "mixed.geojson").write_text(json.dumps(mixed))
    done = run("compare", REFERENCE=CLEAN, CANDIDATE=str(tmp_path / "mixed.geojson"))
    assert done["SCORE"] == pytest.approx(SCORE, abs=3e-4)
    assert "skipped 2" in done.log.warnings[0]
