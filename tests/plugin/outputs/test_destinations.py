"""Outputs go where they were sent, and nothing else there is touched."""

import subprocess
import sys

import pytest
from layers import Log, layer, reprojected, run, strip
from osgeo import gdal, ogr
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from saving import CancelsLate, appending, counts, query, snapshot, streets, table
from to_disk import saved


@pytest.fixture(params=["plain", "O'Brien & Søn (v1.2)"])
def folder(request, tmp_path):
    (tmp_path / request.param).mkdir()
    return tmp_path / request.param


def test_no_spelling_of_an_input_gets_past(folder):
    path = saved(strip()["REFERENCE"], folder / "roads.gpkg")
    before = snapshot(folder)
    for source in (path, f"{path}|layername=roads", f"{path}|layerid=0"):
        for target in (
            table(path, "roads"),
            table(path, "ROADS"),
            f"ogr:{path}",
            f"ogr://{path}|layername=roads",
            f"{path}|layername=roads",
            path.removesuffix(".gpkg"),
            str(folder / ".." / folder.name / "roads.gpkg"),
        ):
            with pytest.raises(QgsProcessingException, match="overwrite the input layer"):
                run("compare", **strip() | {"REFERENCE": source}, REFERENCE_SCORED=target)
    assert snapshot(folder) == before


@pytest.mark.parametrize("given", ["", "all.vrt", "roads.csv"])
def test_a_file_behind_an_input_is_not_overwritten(tmp_path, given):
    roads = saved(strip()["CANDIDATE"], tmp_path / "roads.shp")
    if given:
        saved(strip()["CANDIDATE"], tmp_path / "roads.csv")
        source = f'<OGRVRTLayer name="roads"><SrcDataSource>{roads}</SrcDataSource></OGRVRTLayer>'
        (tmp_path / "all.vrt").write_text(f"<OGRVRTDataSource>{source}</OGRVRTDataSource>")
    inputs = strip() | {"CANDIDATE": str(tmp_path / given)}
    with pytest.raises(QgsProcessingException, match="overwrite the input"):
        run("compare", **inputs, PATCHES=roads)
    assert run("compare", **inputs, PATCHES=str(tmp_path / "gaps.shp"))["SCORE"] < 0.1


def test_a_suffix_that_qgis_adds_does_not_reach_an_input(tmp_path):
    path = saved(strip()["REFERENCE"], tmp_path / "roads.json.geojson")
    before = snapshot(tmp_path)
    try:
        run("compare", **strip() | {"REFERENCE": path}, RESIDUAL=str(tmp_path / "roads.json"))
    except QgsProcessingException as error:
        assert "overwrite the input layer" in str(error)
    assert snapshot(tmp_path)["roads.json.geojson"] == before["roads.json.geojson"]


@pytest.mark.parametrize("algorithm", ["compare", "comparetiled"])
@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
def test_new_tables_in_a_file_that_is_an_input_by_its_bare_path(folder, algorithm, suffix):
    path = saved(streets(3)["REFERENCE"], folder / f"roads.{suffix}")
    outputs = {name: table(path, name.lower()) for name in ("RESIDUAL", "PATCHES")}
    done = run(algorithm, **streets(3) | {"REFERENCE": path}, **outputs)
    assert counts(path) == {"roads": 4, "residual": 5, "patches": 1}
    assert done["RESIDUAL"] == f"{path}|layername=residual"
    assert done.layer("RESIDUAL").featureCount() == 5


def test_a_run_into_its_input_file_can_be_repeated(tmp_path):
    path = tmp_path / "town.gpkg"
    saved(strip()["CANDIDATE"], tmp_path / "roads.gpkg")
    (tmp_path / "roads.gpkg").rename(path)
    for _ in range(2):
        done = run("compare", **strip() | {"CANDIDATE": str(path)}, RESIDUAL=table(path, "rest"))
        assert done["FLAT_NORM"] == pytest.approx(72) and not done.log.warnings


def test_a_bare_geopackage_shares_its_file_with_other_outputs(tmp_path):
    path = tmp_path / "a.gpkg"
    done = run("compare", **strip(), RESIDUAL=str(path), PATCHES=table(path, "gaps"))
    assert counts(path) == {"a": 2, "gaps": 1} and done.layer("RESIDUAL").featureCount() == 2
    with pytest.raises(QgsProcessingException, match="overwrite the output"):
        run("compare", **strip(), RESIDUAL=str(path), PATCHES=table(path, "A"))


def test_a_bare_geopackage_keeps_its_other_layers(folder):
    path = folder / "work.gpkg"
    assert run("compare", **streets(1), RESIDUAL=str(path))["RESIDUAL"] == str(path)
    run("compare", **streets(1), PATCHES=table(path, "kept"))
    done = run("compare", **streets(4), RESIDUAL=str(path))
    assert list(counts(path).items()) == [("work", 6), ("kept", 1)]
    assert done["RESIDUAL"] == f"{path}|layername=work"


@pytest.mark.parametrize("suffix", ["sqlite", "xlsx"])
def test_other_files_of_several_layers_are_refused(tmp_path, suffix):
    path = tmp_path / f"work.{suffix}"
    for _ in range(2):
        run("compare", **streets(1), RESIDUAL=str(path))
    dataset = ogr.Open(str(path), True)
    dataset.CopyLayer(dataset.GetLayer(0), "kept")
    del dataset
    with pytest.raises(QgsProcessingException, match=r"remove the layers in it \(work, kept\)"):
        run("compare", **streets(1), RESIDUAL=str(path))


def test_a_raster_in_a_geopackage_is_kept(tmp_path):
    path = tmp_path / "photo.gpkg"
    raster = gdal.GetDriverByName("GPKG").Create(str(path), 8, 8, 1)
    raster.SetGeoTransform([0, 1, 0, 0, 0, -1])
    raster.GetRasterBand(1).Fill(7)
    del raster
    with pytest.raises(QgsProcessingException, match="“photo” in it is not a vector table"):
        run("compare", **strip(), RESIDUAL=str(path))
    run("compare", **strip(), RESIDUAL=table(path, "lines"))
    assert gdal.Open(str(path)).GetRasterBand(1).ReadRaster() == bytes([7] * 64)
    assert counts(path) == {"lines": 2}


def test_a_moved_table_is_a_whole_one(tmp_path):
    """It has its own CRS among other custom ones, a working index and working triggers."""
    path, systems = tmp_path / "a.gpkg", {}
    for name, east in (("first", 14), ("it's", 16), ("first", 17)):
        systems[name] = f"PROJ:+proj=tmerc +lon_0={east} +datum=WGS84"
        inputs = {key: reprojected(value, systems[name]) for key, value in streets(3).items()}
        run("compare", **inputs, RESIDUAL=table(path, name))
    for name, system in systems.items():
        found = QgsVectorLayer(f"{path}|layername={name}")
        assert system.split()[1] in found.crs().toProj().split()
        assert len(list(found.getFeatures(QgsFeatureRequest(found.extent())))) == 5
        feature = QgsFeature(found.fields())
        feature.setGeometry(QgsGeometry.fromWkt("LineString(0 0, 1 1)"))
        assert found.dataProvider().addFeatures([feature])[0]
        assert len(list(found.getFeatures(feature.geometry().boundingBox()))) == 1
        del found
    assert query(path, "PRAGMA integrity_check") == [("ok",)]
    assert query(path, "PRAGMA foreign_key_check") == []
    assert len(query(path, "SELECT * FROM layer_styles")) == 2
    validator = pytest.importorskip("osgeo_utils.samples.validate_gpkg")
    # GDAL 3.13's validator itself fails on an apostrophe in a table's name.
    gdal.OpenEx(str(path), gdal.OF_UPDATE).DeleteLayer("it's")
    validator.check(str(path))


def test_a_write_ahead_log_of_another_program_is_honoured(tmp_path):
    path = tmp_path / "a.gpkg"
    run("compare", **streets(1), RESIDUAL=table(path, "r"))
    script = (
        "import sqlite3, sys\n"
        "db = sqlite3.connect(sys.argv[1], isolation_level=None)\n"
        "db.executescript('PRAGMA journal_mode=WAL; CREATE TABLE notes AS SELECT 42')\n"
        "print(flush=True); input()\n"
        "print(db.execute('SELECT count(*) FROM r').fetchone()[0])"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as other:
        other.stdout.readline()
        run("compare", **streets(5), RESIDUAL=table(path, "r"))
        assert other.communicate("\n")[0].strip() == "7"
    assert query(path, "SELECT * FROM notes") == [(42,)]


def test_a_shapefile_loses_its_old_index_and_keeps_its_permissions(tmp_path):
    path = tmp_path / "a.shp"
    run("compare", **streets(1), RESIDUAL=str(path))
    assert QgsVectorLayer(str(path)).dataProvider().createSpatialIndex()
    path.chmod(0o640)
    mode = path.stat().st_mode
    run("compare", **streets(5), RESIDUAL=str(path))
    assert not path.with_suffix(".qix").exists() and path.stat().st_mode == mode
    assert counts(path) == {"a": 7}


def test_a_link_stays_a_link(tmp_path):
    run("compare", **streets(1), RESIDUAL=str(tmp_path / "real.geojson"))
    (tmp_path / "link.geojson").symlink_to(tmp_path / "real.geojson")
    run("compare", **streets(5), RESIDUAL=str(tmp_path / "link.geojson"))
    assert (tmp_path / "link.geojson").is_symlink()
    assert counts(tmp_path / "real.geojson") == {"real": 7}


@pytest.mark.parametrize("name", ["a", "a.v2", "a.json", "a.geojsonl", "a.GPKG", "a.b.shp"])
def test_the_result_names_the_file_that_was_made(tmp_path, name):
    done = run("compare", **streets(1), RESIDUAL=str(tmp_path / name))
    assert done["RESIDUAL"].startswith(str(tmp_path / name))
    assert done.layer("RESIDUAL").featureCount() == 3


def test_creation_options_and_loading(tmp_path, qgis_new_project):
    source = layer([[(0, 0), (400, 0)]], fields="field=name:string", rows=[["Søgade"]])
    shapefile = QgsProcessingOutputLayerDefinition(str(tmp_path / "a.shp"), QgsProject.instance())
    shapefile.createOptions = {"fileEncoding": "ISO-8859-1"}
    package = QgsProcessingOutputLayerDefinition(str(tmp_path / "b.gpkg"))
    package.createOptions = {"layerName": "chosen"}
    done = run(
        "compare", **strip() | {"REFERENCE": source}, REFERENCE_SCORED=shapefile, PATCHES=package
    )
    assert "Søgade".encode("latin-1") in (tmp_path / "a.dbf").read_bytes()
    assert counts(tmp_path / "b.gpkg") == {"chosen": 1}
    assert list(done.context.layersToLoadOnCompletion()) == [str(tmp_path / "a.shp")]


def test_a_table_with_no_draft_is_not_touched_until_the_regions_are_scored(monkeypatch):
    def fail(*_):
        raise MemoryError

    direct = "/vsimem/direct.gpkg"  # Written as a server's table is.
    run("compare", "REGIONS", **strip(), RESIDUAL=direct)
    monkeypatch.setattr("flatnorm.core.studies.whole_and_regions.score_batch", fail)
    with pytest.raises(QgsProcessingException, match="not enough memory"):
        run("compare", "REGIONS", **streets(5), RESIDUAL=direct)
    assert counts(direct) == {"direct": 2}


@pytest.mark.parametrize("form", ["path", "table", "as the dialog has it"])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "sqlite", "geojson"])
def test_appending_is_all_or_nothing(tmp_path, form, suffix, qgis_new_project):
    own = layer([[(0, 0), (1, 1)]], fields="field=note:string", rows=[["mine"]])
    path = saved(own, tmp_path / f"log.{suffix}")
    loaded = QgsProject.instance().addMapLayer(QgsVectorLayer(path, "log"))
    address = {"path": path, "table": table(path, "log")}.get(
        form, QgsProcessingUtils.encodeProviderKeyAndUri("ogr", loaded.source())
    )
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run("compare", log=CancelsLate(), **strip(), RESIDUAL=appending(address, loaded))
    assert counts(path) == {"log": 1}
    done = run("compare", **strip(), RESIDUAL=appending(address, loaded))
    assert done.column("RESIDUAL", "note") == ["mine", "CONNECTOR", "CONNECTOR"]
    assert loaded.featureCount() == 3 and not loaded.metadata().abstract()
    assert not list(tmp_path.glob(".*")) and not list(tmp_path.glob("*.qm?"))


def test_an_edit_made_during_the_run_is_not_lost(tmp_path):
    class Edits(Log):
        def pushInfo(self, text):
            if "score" in text.lower():
                for path in tmp_path.glob("a.*"):
                    query(path, "CREATE TABLE IF NOT EXISTS notes AS SELECT 42")

    for path in (tmp_path / "a.gpkg", tmp_path / "a.sqlite"):
        run("compare", **streets(1), RESIDUAL=table(path, "r"))
        try:
            run("compare", log=Edits(), **streets(5), RESIDUAL=table(path, "r"))
        except QgsProcessingException as error:
            assert path.suffix == ".sqlite" and "changed by something else" in str(error)
        assert query(path, "SELECT * FROM notes") == [(42,)]
        assert counts(path)["r"] == (7 if path.suffix == ".gpkg" else 3)


def test_a_spatialite_table(tmp_path):
    path = tmp_path / "a.sqlite"
    ogr.GetDriverByName("SQLite").CreateDataSource(str(path), ["SPATIALITE=YES"])
    address = table(path, "r").replace("ogr:", "spatialite:")
    done = run("compare", **streets(1), RESIDUAL=address)
    assert done.layer("RESIDUAL").featureCount() == 3
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run("compare", log=CancelsLate(), **streets(5), RESIDUAL=address)
    assert counts(path)["r"] == 3
    with pytest.raises(QgsProcessingException, match="overwrite the input"):
        run("compare", **strip() | {"REFERENCE": done.layer("RESIDUAL")}, RESIDUAL=address)


def test_what_cannot_be_drafted_is_said_to_be_unfinished():
    with pytest.raises(
        QgsProcessingException, match=r"“Differences” was written straight.*up to 7"
    ):
        run("compare", log=CancelsLate(), **streets(5), RESIDUAL="/vsimem/unfinished.gpkg")
    gdal.Unlink("/vsimem/unfinished.gpkg")


def test_every_kind_of_field_reaches_spatialite(tmp_path):
    path = tmp_path / "a.sqlite"
    ogr.GetDriverByName("SQLite").CreateDataSource(str(path), ["SPATIALITE=YES"])
    address = table(path, "r").replace("ogr:", "spatialite://")
    done = run("scoreregions", **strip(), REGION_COUNT=2, REGIONS=address)
    assert done.column("REGIONS", "similar") == [1, 1]


def test_a_replaced_table_is_no_longer_related_to_records(tmp_path):
    path = tmp_path / "a.gpkg"
    run("compare", **streets(1), RESIDUAL=table(path, "r"), PATCHES=table(path, "photos"))
    columns = "base_table_name, base_primary_column, related_table_name, related_primary_column"
    columns += ", relation_name, mapping_table_name"
    query(path, "CREATE TABLE links AS SELECT 1 AS base_id, 1 AS related_id")
    query(path, f"CREATE TABLE gpkgext_relations (id INTEGER PRIMARY KEY, {columns})")
    row = "1, 'r', 'fid', 'photos', 'fid', 'features', 'links'"
    query(path, f"INSERT INTO gpkgext_relations VALUES ({row})")
    for name in ("gpkgext_relations", "links"):
        row = f"'{name}', NULL, 'gpkg_related_tables', '', 'read-write'"
        query(path, f"INSERT INTO gpkg_extensions VALUES ({row})")
    assert gdal.OpenEx(str(path)).GetRelationshipNames()
    done = run("compare", **streets(5), RESIDUAL=table(path, "r"))
    assert any("no longer related to photos" in warning for warning in done.log.warnings)
    assert not gdal.OpenEx(str(path)).GetRelationshipNames() and counts(path)["photos"] == 1
    pytest.importorskip("osgeo_utils.samples.validate_gpkg").check(str(path))


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
def test_tables_that_others_need_are_refused(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    run("compare", **streets(1), RESIDUAL=table(path, "r"))
    query(path, "CREATE TABLE visits (row REFERENCES R)")
    for name, cause in (("qgis_projects", "keeps the name"), ("r", r"need it \(visits\)")):
        with pytest.raises(QgsProcessingException, match=cause):
            run("compare", **streets(1), RESIDUAL=table(path, name))


def test_an_input_that_cannot_be_opened_keeps_qgiss_locks(tmp_path):
    path = saved(strip()["REFERENCE"], tmp_path / "a.gpkg")
    other = f"import sqlite3; sqlite3.connect({path!r}, timeout=0).execute('BEGIN IMMEDIATE')"
    editing = ogr.Open(path, True)
    editing.StartTransaction()
    editing.GetLayer().DeleteFeature(1)
    with pytest.raises(QgsProcessingException, match="lack the layer"):
        run("compare", **strip() | {"REFERENCE": f"{path}|layername=none"})
    assert b"locked" in subprocess.run([sys.executable, "-c", other], capture_output=True).stderr


def test_a_file_behind_a_virtual_layer_is_not_overwritten(tmp_path, qgis_new_project):
    path = saved(strip()["REFERENCE"], tmp_path / "roads.shp")
    QgsProject.instance().addMapLayer(QgsVectorLayer(path, "roads"))
    virtual = QgsVectorLayer("?query=SELECT * FROM roads", "chosen", "virtual")
    with pytest.raises(QgsProcessingException, match="overwrite the input layer “chosen”"):
        run("compare", **strip() | {"REFERENCE": virtual}, RESIDUAL=path)
