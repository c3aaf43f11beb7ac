"""Layers as they really come, and the errors for those that cannot be measured."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from flatnorm.core import compare
from layers import UTM, layer, pair, polygons, reprojected, run, strip
from qgis.core import (
    QgsGeometry,
    QgsLineString,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from shapes import random_pair
from to_disk import saved

CLEAN = compare(*random_pair(3)).flat_norm
ZERO = np.zeros(2)


def at(lon, lat):
    crs = f"PROJ:+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84"
    return pair(*random_pair(3), crs=crs, origin=np.array([-150, -150]))


@pytest.mark.parametrize("algorithm", ["compare", "comparetiled"])
@pytest.mark.parametrize(
    ("place", "first", "second"),
    [
        ((15, 60), "EPSG:4326", UTM),
        ((15, 60), "EPSG:3857", "EPSG:3857"),
        ((-74, 40.7), "EPSG:2263", "EPSG:2263"),
        ((-74, 40.7), "EPSG:4326", "EPSG:3857"),
        ((180, -17), "EPSG:4326", "EPSG:4326"),
        ((180, 65), "EPSG:3857", "EPSG:4326"),
        ((30, 89.999), "EPSG:4326", "EPSG:4326"),
        ((0, -90), "EPSG:3031", "EPSG:4326"),
    ],
)
def test_any_crs_gives_metres_on_the_ground(algorithm, place, first, second):
    inputs = {k: reprojected(v, crs) for (k, v), crs in zip(at(*place).items(), (first, second))}
    area = polygons(
        shapely.box(-900, -900, 900, 900), crs=at(*place)["REFERENCE"].crs(), origin=ZERO
    )
    done = run(algorithm, "RESIDUAL", "CANDIDATE_SCORED", **inputs, AREA=reprojected(area, second))
    assert done["FLAT_NORM"] == pytest.approx(CLEAN, rel=0.003)
    assert (
        done.layer("RESIDUAL").crs().authid()
        == done.layer("CANDIDATE_SCORED").crs().authid()
        == first
    )
    assert not done.log.warnings


@pytest.mark.parametrize(
    ("kind", "shapes"),
    [
        ("LineStringZM", ["LineStringZM(0 0 5 1, 0 0 6 2, 400 0 900 3)"]),
        ("LineStringM", ["LineStringM(0 0 1, 400 0 3)"]),
        ("MultiLineString", ["MultiLineString((0 0, 100 0), (5 5), (400 0, 100 0))"]),
        ("CompoundCurve", ["CompoundCurve((0 0, 100 0), CircularString(100 0, 200 0, 400 0))"]),
        ("LineString", ["LineString(0 0, 300 0)", "LineString(400 0, 100 0, 150 0)"]),
    ],
)
def test_geometry_kinds(kind, shapes):
    inputs = strip(origin=ZERO) | {"REFERENCE": layer(shapes, kind=kind)}
    done = run("compare", "REFERENCE_SCORED", **inputs, MEASURE_CRS=UTM)
    assert done["FLAT_NORM"] == pytest.approx(72)
    assert done.column("REFERENCE_SCORED", "matched") == pytest.approx([1] * len(shapes))


def test_curves_are_followed():
    circles = ([f"CircularString({r} 0, -{r} 0, {r} 0)"] for r in (100, 104))
    done = run("compare", **pair(*circles, kind="CircularString"), MEASURE_CRS=UTM)
    assert done["FLAT_NORM"] == pytest.approx(np.pi * (104**2 - 100**2) / 25, rel=0.003)


def test_skipped_features_are_counted():
    reference = layer([None, [(0, 0), (400, 0)], [(5, 5), (5, 5)]], name="<b>old</b>")
    done = run("compare", **strip() | {"REFERENCE": reference})
    (warning,) = done.log.warnings
    assert "<b>old</b>" in warning and "skipped 2" in warning and "ids 1, 3" in warning


def test_selection_and_filter(qgis_new_project):
    reference = layer(
        [[(0, 0), (400, 0)], [(0, 500), (9, 500)]], fields="field=n:integer", rows=[[1], [2]]
    )
    QgsProject.instance().addMapLayer(reference)
    reference.selectByIds([1])
    selected = QgsProcessingFeatureSourceDefinition(reference.id(), True)
    assert run("compare", **strip() | {"REFERENCE": selected})["FLAT_NORM"] == pytest.approx(72)
    reference.setSubsetString("n = 1")
    assert run("compare", **strip() | {"REFERENCE": reference})["FLAT_NORM"] == pytest.approx(72)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".kml", ".gpx", ".dxf", ".csv"])
def test_file_formats(tmp_path, suffix):
    inputs = pair(*random_pair(3))
    if suffix in (".kml", ".gpx"):
        inputs = {name: reprojected(source, "EPSG:4326") for name, source in inputs.items()}
    paths = {
        name: saved(source, tmp_path / f"{name} à ö{suffix}") for name, source in inputs.items()
    }
    done = run("compare", "REFERENCE_SCORED", **paths)
    assert done["FLAT_NORM"] == pytest.approx(CLEAN, rel=0.003)
    assert done.layer("REFERENCE_SCORED").featureCount() == 6
    assert any("plain units" in text for text in done.log.warnings) == (suffix in (".dxf", ".csv"))


def test_a_layer_with_no_crs_takes_the_measuring_one():
    inputs = strip() | {"CANDIDATE": strip(crs="")["CANDIDATE"]}
    with pytest.raises(QgsProcessingException, match=r"“new”.*no CRS"):
        run("compare", **inputs)
    assert run("compare", **inputs, MEASURE_CRS=UTM)["FLAT_NORM"] == pytest.approx(72)
    feet = run("compare", **strip(crs="", origin=ZERO), MEASURE_CRS="EPSG:2263")
    assert feet["REFERENCE_LENGTH"] == pytest.approx(400 * 0.3048, rel=1e-4)


def test_a_wide_extent_states_its_distortion_and_tiles_avoid_it():
    lines = [[(lon, 0), (lon + 0.01, 0)] for lon in (-30, 0, 30)]
    inputs = pair(lines, lines, crs="EPSG:4326", origin=ZERO)
    assert any(
        "distortion of lengths is up to 7" in w for w in run("compare", **inputs).log.warnings
    )
    assert run("comparetiled", **inputs)["REFERENCE_LENGTH"] == pytest.approx(
        3 * 1113.19, rel=0.003
    )
    east = polygons(shapely.box(29, -1, 31, 1), crs="EPSG:4326", origin=ZERO)
    assert run("compare", **inputs, AREA=east)["REFERENCE_LENGTH"] == pytest.approx(
        1113.19, rel=1e-4
    )


def not_finite(value):
    made = layer([[(0, 0), (1, 1)]], name="bad")
    made.dataProvider().changeGeometryValues(
        {1: QgsGeometry(QgsLineString([0, 5, value], [0, 5, 1]))}
    )
    return made


@pytest.mark.parametrize("algorithm", ["compare", "comparetiled", "hausdorff"])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: layer([], name="bad"), "no lines"),
        (lambda: layer([None, [(1, 1), (1, 1)]], name="bad"), "no lines"),
        (
            lambda: layer([shapely.Point(9, 9)], name="bad", kind="Point"),
            "no lines.*Points to path",
        ),
        (lambda: layer([[(0, 0), (9, 9)]], "EPSG:4326", "bad"), "impossible in its CRS"),
        (lambda: layer([[(0, 0), (9e8, 9e8)]], UTM, "bad"), "impossible in its CRS"),
        (lambda: layer([[(0, 0), (9, 1e200)]], UTM, "bad"), "impossible"),
        (lambda: not_finite(np.nan), "feature 1 .*not finite"),
        (lambda: not_finite(np.inf), "feature 1 .*not finite"),
        (
            lambda: layer([[(0, 0), (9, 9)]], "PROJ:+proj=eqc +R=3396190", "bad"),
            "cannot be transformed",
        ),
    ],
)
def test_bad_layers(algorithm, make, message):
    with pytest.raises(QgsProcessingException, match=f"“bad”.*{message}") as error:
        run(algorithm, **strip() | {"CANDIDATE": make()})
    assert "Traceback" not in str(error.value)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"SCALE": 0}, "SCALE.*positive"),
        ({"SCALE": -3}, "SCALE.*positive"),
        ({"MEASURE_CRS": "EPSG:4326"}, "must be a projected"),
        (
            {"MEASURE_CRS": "PROJ:+proj=ortho +lat_0=-45 +lon_0=-165"},
            "“old”.*cannot be transformed",
        ),
        ({"RESIDUAL": "/no/such/folder/out.gpkg"}, "Differences.*folder does not exist"),
        ({"REPORT": "/no/such/folder/out.html"}, "Report.*folder does not exist"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("compare", **strip(), **parameters)


def test_an_output_never_overwrites_an_input(tmp_path, qgis_new_project):
    path = saved(strip()["REFERENCE"], tmp_path / "roads.gpkg")
    before, inputs = Path(path).read_bytes(), strip() | {"REFERENCE": path}
    (tmp_path / "link.gpkg").symlink_to(path)
    for target in (
        path,
        str(tmp_path / "link.gpkg"),
        f"ogr:dbname='{path}' table=\"roads\" (geom)",
    ):
        with pytest.raises(QgsProcessingException, match="overwrite the input layer “roads”"):
            run("compare", **inputs, PATCHES=target)
    loaded = QgsProject.instance().addMapLayer(QgsVectorLayer(path, "roads"))
    with pytest.raises(QgsProcessingException, match="overwrite the input"):
        run(
            "compare",
            **strip() | {"REFERENCE": QgsProcessingFeatureSourceDefinition(loaded.id())},
            REPORT=path,
        )
    assert Path(path).read_bytes() == before
    with pytest.raises(QgsProcessingException, match="overwrite the output"):
        run("compare", **inputs, RESIDUAL=str(tmp_path / "a.shp"), PATCHES=str(tmp_path / "a.shp"))
    done = run("compare", **inputs, PATCHES=f"ogr:dbname='{path}' table=\"gaps\" (geom)")
    assert done.layer("PATCHES").featureCount() == loaded.featureCount() == 1


def test_utm_is_corrected_to_the_ground():
    done = run("compare", "RESIDUAL", **strip(origin=np.array([500_000, 5_000_000])))
    assert done["REFERENCE_LENGTH"] == pytest.approx(400 / 0.9996, rel=1e-6)
    extent = done.layer("RESIDUAL").extent()
    assert (extent.xMinimum(), extent.xMaximum()) == pytest.approx((500_000, 500_400), abs=1e-6)


def test_a_file_that_cannot_be_opened_is_not_called_missing(tmp_path):
    (tmp_path / "roads.geojson").write_text('{"type": "FeatureCollection"}', encoding="utf-16")
    with pytest.raises(QgsProcessingException, match=r"cannot open.*roads\.geojson.*UTF-8"):
        run("compare", **strip() | {"REFERENCE": str(tmp_path / "roads.geojson")})
