"""Inputs, outputs and refusals on a real server."""

import subprocess
from dataclasses import replace

import pytest
import shapely
from flatnorm.plugin.outputs.postgis import replacing
from layers import layer, polygons, run, strip
from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from saving import CancelsLate, appending, snapshot, streets


def refused(cause, **parameters):
    with pytest.raises(QgsProcessingException, match=cause) as error:
        run("compare", **strip() | parameters)
    return str(error.value)


def test_copied_keys_may_repeat(database):
    shapes = shapely.box(0, -50, 200, 50), shapely.box(200, -50, 400, 50)
    database.load(polygons(*shapes, fields="field=code:string", rows=[["a"], ["b"]]), "wards")
    database.sql("ALTER TABLE wards ADD UNIQUE (code), ALTER code SET NOT NULL")
    regions = {"MODE": 2, "POLYGONS": database.layer("wards"), "SCALES": "10, 25"}
    done = run("scoreregions", **strip(), **regions, REGIONS=database.output("scores"))
    assert sorted(done.column("REGIONS", "code")) == ["a", "a", "b", "b"]
    assert sorted(done.column("REGIONS", "id_1")) == [1, 1, 2, 2]


def test_no_spelling_of_an_input_gets_past(database, tmp_path, monkeypatch):
    database.load(strip()["REFERENCE"], "roads")
    database.sql("CREATE VIEW seen AS SELECT * FROM roads")
    service = tmp_path / "services"
    service.write_text("\n".join(["[town]", *database.login.replace("'", "").split()]))
    monkeypatch.setenv("PGSERVICEFILE", str(service))
    url = f"postgresql://owner:{database.password}@localhost:{database.port}/{database.name}"
    by_name, query = replace(database, host="localhost"), "(SELECT * FROM roads WHERE id > 0)"
    sources = [
        (by_name.uri("roads"), "postgres"),
        (by_name.uri("seen"), "postgres"),
        ("service='town' table=\"roads\" (geom)", "postgres"),
        (f"{database.login} key='id' table=\"{query}\" (geom)", "postgres"),
        (f"PG:{by_name.login}|layername=roads", "ogr"),
        (f"PG:{by_name.login} tables=roads", "ogr"),
        (f"PG:{url}|layername=roads", "ogr"),
    ]
    targets = [
        database.output("roads"),
        f'postgis:{database.login} table="roads" (geom)',
        f"PG:{database.login}|layername=public.roads",
    ]
    for source, provider in sources:
        roads = QgsVectorLayer(source, "roads", provider)
        for target in targets:
            refused("overwrite the input layer", REFERENCE=roads, REFERENCE_SCORED=target)
        done = run("compare", **strip() | {"REFERENCE": roads}, RESIDUAL=database.output("rest"))
        assert done["FLAT_NORM"] == pytest.approx(72)
    elsewhere = database.another()
    run("compare", **strip() | {"REFERENCE": roads}, RESIDUAL=elsewhere.output("roads"))
    assert database.counts() == {"roads": 1, "rest": 2} and elsewhere.counts() == {"roads": 2}


def test_what_would_fail_or_do_harm_is_refused_at_once(database):
    run("compare", **strip(), RESIDUAL=database.output("r"), PATCHES=database.output("p"))
    database.sql("CREATE VIEW seen AS SELECT * FROM p")
    twice = replace(database, host="localhost").output("r")
    refused("overwrite the output “Differences”", RESIDUAL=database.output("r"), PATCHES=twice)
    for cause, table in (
        (r"need it \(seen\)", ["p"]),
        ("it is a view", ["seen"]),
        ("keeps the name", ["qgis_projects"]),
        ("no schema “none”", ["r", "none"]),
    ):
        refused(cause, RESIDUAL=database.output(*table))
    guest = replace(database, user=f"guest_{database.name}")
    database.sql(f"CREATE ROLE {guest.user} LOGIN PASSWORD '{guest.password}'")
    database.sql("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    refused("may not create tables", RESIDUAL=guest.output("new"))
    database.sql(f"GRANT CREATE ON SCHEMA public TO {guest.user}")
    refused("belongs to another user", RESIDUAL=guest.output("r"))
    done = run("compare", **strip(), RESIDUAL=guest.output("new"))
    assert any("style of “Differences” is not stored" in line for line in done.log.info)
    absent = replace(database, name="absent")
    assert database.password not in refused("cannot be reached", RESIDUAL=absent.output("r"))
    loaded = QgsProject.instance().addMapLayer(replace(database, host="localhost").layer("r"))
    assert loaded.startEditing() and loaded.deleteFeature(1)
    refused("“r” has unsaved edits", RESIDUAL=database.output("r"))
    loaded.rollBack()
    assert database.counts() == {"r": 2, "p": 1, "new": 2}


def test_a_table_arrives_with_its_style_its_description_and_its_grants(database):
    name = "O'Brien \\ Søn"
    run("compare", **streets(1), RESIDUAL=database.output(name))
    database.sql(f'GRANT SELECT ON "{name}" TO PUBLIC')
    loaded = QgsProject.instance().addMapLayer(database.layer(name))
    output = QgsProcessingOutputLayerDefinition(database.output(name), QgsProject.instance())
    done = run("compare", **streets(5), RESIDUAL=output)
    assert list(done.context.layersToLoadOnCompletion()) == [done["RESIDUAL"]]
    for each in (loaded, database.layer(name), done.layer("RESIDUAL")):
        assert each.featureCount() == 7 and f"{done['SCORE']:.6g}" in each.metadata().abstract()
    assert database.layer(name).renderer().type() != "singleSymbol"
    assert database.sql("SELECT count(*) FROM layer_styles") == ["1"]
    granted = "SELECT count(*) FROM information_schema.table_privileges WHERE grantee = 'PUBLIC'"
    assert database.sql(granted + " AND table_name LIKE 'O%'") == ["1"]


def test_rows_that_the_server_drops_fail_the_run(database):
    run("compare", **streets(1), RESIDUAL=database.output("r"))
    source = layer([[(0, 0), (400, 0)]], fields="field=code:string(3)")
    source.startEditing()
    source.changeAttributeValue(1, 0, "too long")
    message = refused("value too long", REFERENCE=source, REFERENCE_SCORED=database.output("r"))
    assert "INSERT" not in message and database.counts() == {"r": 3}


def test_a_table_in_use_brings_the_files_back(database, tmp_path, monkeypatch):
    monkeypatch.setattr(replacing, "_PATIENCE", 0.05)
    outputs = {"RESIDUAL": database.output("r"), "MESH": database.output("m")}
    run("compare", **streets(1), **outputs, PATCHES=str(tmp_path / "p.shp"))
    before = snapshot(tmp_path), database.counts()
    with subprocess.Popen(database.psql, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdin.write(b"BEGIN; SELECT count(*) FROM m;\n")
        other.stdin.flush()
        other.stdout.readline()
        message = refused("lock timeout", **outputs, PATCHES=str(tmp_path / "p.shp"))
    assert "DROP" not in message and (snapshot(tmp_path), database.counts()) == before


def test_appending_is_all_or_nothing(database):
    own = layer([[(0, 0), (1, 1)]], fields="field=note:string", rows=[["mine"]])
    output = appending(database.output("log"), database.load(own, "log"))
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run("compare", log=CancelsLate(), **streets(600), RESIDUAL=output)
    database.sql("ALTER TABLE log ADD CONSTRAINT few CHECK (id < 590)")
    refused("few", **streets(600), RESIDUAL=output)
    assert database.counts() == {"log": 1}
    database.sql("ALTER TABLE log DROP CONSTRAINT few")
    run("compare", **strip(), RESIDUAL=output)
    assert database.sql("SELECT note FROM log ORDER BY id") == ["mine", "CONNECTOR", "CONNECTOR"]
