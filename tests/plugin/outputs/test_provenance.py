"""Saved outputs open with their style, and say what made them."""

import pytest
from flatnorm.plugin.about import version
from flatnorm.plugin.inputs.settings import without_passwords
from layers import run, strip
from qgis.core import QgsVectorLayer
from saving import table
from to_disk import saved


def opened(source):
    layer = QgsVectorLayer(source)
    layer.loadDefaultMetadata()
    return layer


def styled_by(layer):
    return getattr(layer.renderer(), "type", lambda: None)()


@pytest.mark.parametrize("name", ["a.gpkg", "table", "a.shp", "a.geojson", "a.fgb", "a.sqlite"])
def test_style_and_metadata_are_saved_and_renewed(tmp_path, name):
    target = table(tmp_path / "a.gpkg", "t") if name == "table" else str(tmp_path / name)
    run("compare", **strip(), MESH=target)
    done = run("compare", **strip(), SCALE=30, RESIDUAL=target)
    layer = opened(done["RESIDUAL"])
    assert styled_by(layer) not in (None, "singleSymbol")
    text = layer.metadata().abstract()
    for fact in ("[REFERENCE]: old", "[CANDIDATE]: new", "[SCALE]: 30", version()):
        assert fact in text
    assert float(layer.metadata().keywords("flatnorm:SCORE")[0]) == pytest.approx(
        done["SCORE"], 1e-5
    )
    assert str(tmp_path) not in text
    if "gpkg" in target:
        assert [path.name for path in tmp_path.iterdir()] == ["a.gpkg"]


def test_memory_layers_and_tables_have_metadata(tmp_path):
    done = run("compare", "PATCHES", **strip())
    assert f"{done['SCORE']:.6g}" in done.layer("PATCHES").metadata().abstract()
    for name in ("a.csv", "b.gpkg"):
        done = run("scalesweep", **strip(), SCALES="5, 10", TABLE=str(tmp_path / name))
        assert "[SCALES]: 5, 10" in opened(done["TABLE"]).metadata().abstract()


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
def test_a_style_that_the_user_saved_stays(tmp_path, name):
    path = str(tmp_path / name)
    run("compare", **strip(), RESIDUAL=path)
    layer = opened(path)
    layer.setOpacity(0.25)
    if name == "a.gpkg":
        assert not layer.saveStyleToDatabase("mine", "", True, "")
    else:
        assert layer.saveDefaultStyle()[1]
    del layer
    run("compare", **strip(), RESIDUAL=path)
    assert opened(path).opacity() == 0.25


def test_a_file_of_the_same_name_does_not_get_our_style(tmp_path):
    roads = saved(strip()["REFERENCE"], tmp_path / "roads.shp")
    done = run(
        "compare", **strip() | {"REFERENCE": roads}, RESIDUAL=str(tmp_path / "roads.geojson")
    )
    assert styled_by(opened(roads)) == "singleSymbol" and not opened(roads).metadata().abstract()
    assert any("roads.qml was not written" in line for line in done.log.info)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("tls://ann:s3@cr3t@host:8786", "tls://***@host:8786"),
        (r"user='ann' password='s3 \' cr3t' table=a", "user='ann' password=*** table=a"),
        ("https://host/wfs?api_key=s3cr3t&layer=a", "https://host/wfs?api_key=***&layer=a"),
        ("DSN=a;PWD=s3cr3t;UID=ann", "DSN=a;PWD=***;UID=ann"),
        ("5, 10, 25", "5, 10, 25"),
    ],
)
def test_passwords_are_starred_out(text, shown):
    assert without_passwords(text) == shown


def test_a_layer_named_after_its_address_gives_no_password_away():
    inputs = strip()
    inputs["REFERENCE"].setName("dbname=a password=s3cr3t")
    done = run("compare", "PATCHES", **inputs)
    metadata = done.layer("PATCHES").metadata()
    assert "s3cr3t" not in metadata.abstract() + metadata.title()
