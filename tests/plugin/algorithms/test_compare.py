import numpy as np
import pytest
import shapely
from flatnorm.core import errors
from layers import SAMPLE, Log, layer, pair, polygons, run, strip
from qgis.core import QgsProcessingException, QgsVectorLayer
from shapes import street_grid

LAYERS = ("RESIDUAL", "PATCHES", "REGIONS", "MESH", "REFERENCE_SCORED", "CANDIDATE_SCORED")
REGION_FIELDS = (
    "region_id size_m scale_m score flat_norm resid_m patch_m2 ref_m cand_m density hausdorff"
)


def test_the_sample_end_to_end():
    done = run("compare", *LAYERS, **SAMPLE)
    assert {name: " ".join(done.layer(name).fields().names()) for name in LAYERS} == {
        "RESIDUAL": "kind source_id count length_m",
        "PATCHES": "kind winding area_m2 cost_m width_m",
        "REGIONS": REGION_FIELDS,
        "MESH": "winding",
        "REFERENCE_SCORED": "name class speed_kmh traffic matched offset_m covered",
        "CANDIDATE_SCORED": "name class matched offset_m covered",
    }
    assert done.total() == pytest.approx(done["FLAT_NORM"])
    lengths = done["REFERENCE_LENGTH"] + done["CANDIDATE_LENGTH"]
    assert done["SCORE"] == pytest.approx(done["FLAT_NORM"] / lengths)
    assert done["DUALITY_GAP"] < 1e-6
    assert done.column("REGIONS", "region_id") == list(range(1, 51))
    assert min(done.column("REGIONS", "ref_m") + done.column("REGIONS", "cand_m")) > 0
    scored = zip(*(done.column("CANDIDATE_SCORED", field) for field in ("class", "matched")))
    assert all((matched < 0.5) == (kind in ("footpath", "new estate")) for kind, matched in scored)
    assert f"score is {done['SCORE']:.3f}" in done.log.info[-1] and not done.log.warnings


def test_the_seed_decides_the_regions():
    scores = [
        run("compare", "REGIONS", **SAMPLE, REGION_COUNT=4, SEED=seed).column("REGIONS", "score")
        for seed in (1, 1, 2)
    ]
    assert scores[0] == scores[1] != scores[2]
    assert run("compare", "REGIONS", **SAMPLE, REGION_COUNT=0).layer("REGIONS").featureCount() == 0


def test_identical_layers_give_empty_outputs():
    done = run("compare", "RESIDUAL", "PATCHES", **pair(street_grid(2), street_grid(2)))
    assert (done["SCORE"], done["COMPLETENESS"]) == (0, 1)
    assert done.layer("RESIDUAL").featureCount() == done.layer("PATCHES").featureCount() == 0


def test_source_ids_are_feature_ids():
    inputs = pair([[(0, 0), (400, 0)], None, [(0, 200), (90, 200)]], [[(0, 4), (400, 4)]])
    done = run("compare", "RESIDUAL", "REFERENCE_SCORED", **inputs)
    assert sorted(map(str, done.column("RESIDUAL", "source_id"))) == ["3", "None", "None"]
    assert done.column("REFERENCE_SCORED", "matched") == [1, None, 0]
    assert done.column("REFERENCE_SCORED", "offset_m") == [pytest.approx(4), None, None]


def test_area_and_obstacles():
    half = run("compare", **strip(), AREA=polygons(shapely.box(100, -9, 300, 9)))
    assert half["FLAT_NORM"] == pytest.approx(800 / 25 + 8)
    world = polygons(
        "MultiPolygon(((-180 -90, 180 -90, 180 90, -180 90, -180 -90)))", crs="EPSG:4326"
    )
    assert run("compare", **strip(), AREA=world)["FLAT_NORM"] == pytest.approx(72)
    bow_tie = shapely.Polygon([(-900, 1), (2000, 3), (2000, 1), (-900, 3)])
    assert run("compare", **strip(), OBSTACLES=polygons(bow_tie, None))["SCORE"] == pytest.approx(1)
    with pytest.raises(QgsProcessingException, match=r"“old”.*no lines inside"):
        run("compare", **strip(), AREA=polygons(shapely.box(0, 50, 9, 59)))


def test_different_footprints_suggest_an_area():
    (warning,) = run("compare", **pair(street_grid(12), street_grid(3))).log.warnings
    assert "“old”" in warning and "AREA" in warning


def test_layers_far_apart_are_still_scored():
    done = run("compare", "REGIONS", **pair(street_grid(1), street_grid(1) + 30_000))
    assert done["COMPLETENESS"] == 0 and done.layer("REGIONS").featureCount() == 0
    assert any("wrong CRS" in text for text in done.log.warnings)
    assert any("hardly overlap" in text for text in done.log.warnings)


def test_the_size_refusal_points_to_tiles(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VERTICES", 100)
    with pytest.raises(
        QgsProcessingException, match=r"reference vs candidate.*limit is 100.*comparetiled"
    ):
        run("compare", **SAMPLE)


def test_progress_rises_and_cancel_stops():
    log, seen = Log(), []
    log.progressChanged.connect(seen.append)
    run("compare", "REGIONS", log=log, **SAMPLE, REGION_COUNT=5)
    assert seen == sorted(seen) and len(seen) > 5 and seen[-1] == 100
    log = Log()
    log.progressChanged.connect(lambda _: log.cancel())
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run("compare", "REGIONS", log=log, **SAMPLE)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
@pytest.mark.parametrize("fid", ["integer", "string"])
def test_outputs_write_despite_clashing_fields(tmp_path, suffix, fid):
    fields = f"field=fid:{fid}&field=Matched:string&field=geom:string&field=score:string"
    lines = [
        [(0, 0), (400, 0)],
        shapely.MultiLineString([[(0, 99), (9, 99)], [(0, 199), (9, 199)]]),
    ]
    seven = 7 if fid == "integer" else "seven"
    reference = layer(
        lines, kind="MultiLineString", fields=fields, rows=[(seven, "é", "g", "s")] * 2
    )
    paths = {name: str(tmp_path / f"{name} é{suffix}") for name in LAYERS}
    done = run("compare", **strip() | {"REFERENCE": reference}, REGION_COUNT=2, **paths)
    assert done.total() == pytest.approx(90)
    assert all(QgsVectorLayer(path).featureCount() > 0 for path in paths.values())
    assert done.column("REFERENCE_SCORED", "matched") == [1, 0]
    assert done.column("REFERENCE_SCORED", "Matched_1") == ["é", "é"]
    assert done.column("REFERENCE_SCORED", "fid_1" if suffix == ".gpkg" else "fid") == [seven] * 2


def test_patches_stay_valid_in_degrees():
    grids = (street_grid(6, seed, 0.01) / 1e5 for seed in (1, 2))
    done = run("compare", "PATCHES", **pair(*grids, crs="EPSG:4326", origin=np.array([10, 60])))
    shapes = [feature.geometry() for feature in done.layer("PATCHES").getFeatures()]
    assert len(shapes) > 50 and all(shape.isGeosValid() for shape in shapes)
    assert done.layer("PATCHES").crs().authid() == "EPSG:4326"
