"""The algorithms that do not compare by a score."""

import numpy as np
import pytest
import shapely
from layers import SAMPLE, UTM, layer, pair, polygons, reprojected, run
from qgis.core import QgsProcessingException
from shapes import ring


def test_hausdorff():
    inputs = pair([[(0, 0), (100, 0)]], [[(0, 0), (0, 3)], [(90, 0), (100, 0)]])
    done = run("hausdorff", "OUTPUT", **inputs)
    found = [
        done[name] for name in ("HAUSDORFF", "REFERENCE_TO_CANDIDATE", "CANDIDATE_TO_REFERENCE")
    ]
    assert found == pytest.approx([45, 45, 3], abs=0.01)
    lengths = [feature.geometry().length() for feature in done.layer("OUTPUT").getFeatures()]
    assert lengths == pytest.approx([45, 3], abs=0.01)


def test_perturb_keeps_attributes_measures_and_junctions():
    shapes = ["LineStringZM(0 0 1 10, 100 0 3 30)", None, "LineStringZM(50 0 7 8, 50 60 7 9)"]
    source = layer(shapes, kind="LineStringZM", fields="field=n:integer", rows=[[1], [2], [3]])
    done = run("perturb", "OUTPUT", INPUT=source, RADIUS=2, KEEP_ENDS=True, MEASURE_CRS=UTM)
    through, nothing, stem = (
        [(p.x(), p.y(), p.z(), p.m()) for p in feature.geometry().vertices()]
        for feature in done.layer("OUTPUT").getFeatures()
    )
    assert done.column("OUTPUT", "n") == [1, 2, 3] and not nothing
    assert through[::2] == [(0, 0, 1, 10), (100, 0, 3, 30)] and through[1][2:] == (2, 20)
    assert through[1][:2] == stem[0][:2] and 0 < np.hypot(stem[0][0] - 50, stem[0][1]) < 2


@pytest.mark.parametrize("mode", range(3))
def test_perturb_measures_its_radius_in_metres(mode):
    source = reprojected(layer([ring(300, 40)]), "EPSG:4326")
    moved = run("perturb", "OUTPUT", INPUT=source, RADIUS=5, MODE=mode)
    assert (
        0.1 < run("hausdorff", REFERENCE=source, CANDIDATE=moved.layer("OUTPUT"))["HAUSDORFF"] < 5
    )


def test_decompose():
    source = layer([ring(10), [(100, 0), (300, 0)]])
    done = run("decompose", "RESIDUAL", "PATCHES", INPUT=source)
    assert (
        done["FLAT_NORM"]
        == pytest.approx(200 + shapely.Polygon(ring(10)).area / 25)
        == done.total()
    )
    kept = run("decompose", INPUT=source, OBSTACLES=polygons(shapely.Polygon(ring(9))))
    assert kept["RESIDUAL_LENGTH"] == pytest.approx(
        200 + shapely.LineString(ring(9)).length, rel=1e-3
    )


def test_shortest_homologous_gives_a_feature_for_each():
    shapes = [ring(90), None, ring(9, centre=(300, 0)), [(-50, 0), (0, 70), (50, 0)]]
    source = layer(shapes, fields="field=length_m:string", rows=["a", "b", "c", "d"])
    lake = polygons(shapely.box(-10, -10, 10, 30))
    done = run("shortesthomologous", "OUTPUT", "PATCHES", INPUT=source, OBSTACLES=lake)
    assert done.column("OUTPUT", "length_m") == [pytest.approx(120), None, 0, pytest.approx(120)]
    assert done.column("OUTPUT", "length_m_1") == ["a", "b", "c", "d"]
    assert done["LENGTH"] == pytest.approx(240) and set(done.column("PATCHES", "source_id")) == {
        1,
        3,
        4,
    }


def test_area_between():
    straight = [[(0, 0), (200, 0)]]
    done = run("areabetween", "PATCHES", **pair(straight, [[(200, 0), (50, 10), (0, 0)]]))
    assert [done["PATCH_AREA"]] == pytest.approx([1000]) == done.column("PATCHES", "area_m2")
    with pytest.raises(QgsProcessingException, match=r"2 places.*\(680400, 5000007\)"):
        run("areabetween", **pair(straight, [[(0, 0), (200, 7)]]))


@pytest.mark.parametrize("tile", [260, 600])
def test_tiles_count_everything_once(tmp_path, tile):
    whole = run("compare", "REFERENCE_SCORED", **SAMPLE)
    one_file = {
        n: f"ogr:dbname='{tmp_path}/a.gpkg' table=\"{n}\" (geom)"
        for n in ("RESIDUAL", "PATCHES", "TILES")
    }
    done = run("comparetiled", "REFERENCE_SCORED", "MESH", **SAMPLE, TILE_SIZE=tile, **one_file)
    assert done["REFERENCE_LENGTH"] == pytest.approx(whole["REFERENCE_LENGTH"], rel=1e-6)
    for name in ("FLAT_NORM", "COMPLETENESS", "CORRECTNESS"):
        assert done[name] == pytest.approx(whole[name], rel=0.005)
    assert (
        done.total() == pytest.approx(done["FLAT_NORM"]) == sum(done.column("TILES", "flat_norm"))
    )
    matched = (each.column("REFERENCE_SCORED", "matched") for each in (done, whole))
    assert next(matched) == pytest.approx(next(matched), abs=0.1)


def test_seams_leave_no_false_differences():
    inputs = pair([[(0, 0), (3000, 1000)]], [[(0, 4), (3000, 1004)]])
    done = run("comparetiled", "RESIDUAL", **inputs, TILE_SIZE=250)
    assert set(done.column("RESIDUAL", "kind")) == {"connector"}
    assert done["RESIDUAL_LENGTH"] == pytest.approx(8, rel=1e-3)
    wall = polygons(shapely.LineString([(-300, -98), (3300, 1102)]).buffer(1))
    assert run("comparetiled", **inputs, TILE_SIZE=500, OBSTACLES=wall)["COMPLETENESS"] == 0
