"""``CHANGES`` and its options, in ``compare`` and in tiles."""

import numpy as np
import pytest
import shapely
from flatnorm.benchmarks.scenes import draw_scene
from flatnorm.core import compare
from layers import ORIGIN, PAIRS, layer, pair, polygons, reprojected, run
from qgis.core import QgsProcessingException
from shapes import along, needs_shared, street_grid

KINDS = ("missing", "extra", "doubled", "moved")
both = pytest.mark.parametrize(
    ("algorithm", "options"),
    [("compare", {}), ("comparetiled", {"TILE_SIZE": 300})],
    ids=["whole", "tiled"],
)


def town():
    fields = "field=NAME:string&field=code:integer"
    rows = [("High Street", 1), ("High Street", 2), ("<b>Quay</b>", 3), ("Mill Lane", 4)]
    reference = layer(
        [along(-8), along(8), along(200, end=700), along(400)], fields=fields, rows=rows
    )
    return {"REFERENCE": reference, "CANDIDATE": layer([along(1), along(415), along(600, end=500)])}


def lengths(done):
    return [done[f"{kind.upper()}_LENGTH"] for kind in KINDS]


@both
def test_layer_numbers_log_and_scored_lines_tell_one_story(algorithm, options):
    done = run(algorithm, "CHANGES", "REFERENCE_SCORED", **town(), **options)
    assert done.layer("CHANGES").fields().names()[-9:] == [
        *("kind", "layer", "rank", "length_m", "offset_m", "label", "source_ids", "review", "note")
    ]
    assert done.column("CHANGES", "kind") == ["missing", "extra", "moved", "doubled"]
    assert done.column("CHANGES", "rank") == [1, 2, 3, 4]
    assert done.column("CHANGES", "length_m") == pytest.approx([700, 500, 1000, 1000], rel=1e-3)
    assert lengths(done) == pytest.approx([700, 500, 1000, 1000], rel=1e-3)
    labels = [label or "" for label in done.column("CHANGES", "label")]
    assert labels == ["<b>Quay</b>", "", "Mill Lane", "High Street"]
    assert done.column("CHANGES", "source_ids")[:3] == ["3", "3", "4"]
    assert done.column("REFERENCE_SCORED", "covered") == pytest.approx([1, 1, 0, 1])
    assert any("700 m is missing" in line and "500 m is extra" in line for line in done.log.info)


@both
def test_the_label_and_the_limit_for_moved_can_be_chosen(algorithm, options):
    done = run(algorithm, "CHANGES", REFERENCE_LABEL="code", MOVED_OVER=20, **town(), **options)
    assert done.column("CHANGES", "label")[0] == "3"
    assert done["MOVED_LENGTH"] == 0
    with pytest.raises(QgsProcessingException, match="street"):
        run(algorithm, REFERENCE_LABEL="street", **town(), **options)


def test_rows_lie_on_the_input_in_another_crs():
    layers = {name: reprojected(lines, "EPSG:4326") for name, lines in town().items()}
    done = run("compare", "CHANGES", **layers)
    row = next(done.layer("CHANGES").getFeatures())
    assert row.geometry().hausdorffDistance(layers["REFERENCE"].getFeature(3).geometry()) < 1e-7


@both
def test_the_verdict_says_when_the_score_is_mostly_detail(algorithm, options):
    def says_detail(reference):
        log = run(algorithm, **pair(reference, [along(0)]), **options).log
        return any("difference in detail" in line for line in log.info)

    assert says_detail([along(-6), along(6)])
    assert not says_detail([along(0), along(300)])


@both
def test_near_copies_earn_a_warning_until_they_are_merged(algorithm, options):
    layers = pair([along(0)], [along(0.01 * copy) for copy in range(10)])
    done = run(algorithm, **layers, **options)
    assert [("MERGE_WITHIN" in text, "new" in text) for text in done.log.warnings] == [(True, True)]
    done = run(algorithm, MERGE_WITHIN=0.2, **layers, **options)
    assert done["SCORE"] < 0.005
    assert done.log.warnings == []


@pytest.mark.parametrize(
    ("algorithm", "output", "options"),
    [("scoreregions", "REGIONS", {}), ("scalesweep", "TABLE", {"SCALES": "25"})],
)
def test_the_studies_merge_too(algorithm, output, options):
    layers = pair([along(0)], [along(0.01 * copy) for copy in range(10)])
    done = run(algorithm, output, MERGE_WITHIN=0.2, **layers, **options)
    assert max(done.column(output, "score")) < 0.005


@both
def test_common_ground(algorithm, options):
    country = street_grid(12)
    inner = country[((country >= 300) & (country <= 900)).all(axis=(1, 2))]
    kept = inner[~(inner.mean(axis=1) == (650, 600)).all(axis=1)]
    done = run(algorithm, COMMON_GROUND=True, **pair(country, kept + 1), **options)
    assert done["MISSING_LENGTH"] == pytest.approx(100, abs=3)
    assert done.log.warnings == []


def test_an_offset_is_named_and_can_be_removed():
    streets = street_grid(8, noise=12)
    added = np.array([[(320, 350), (380, 350)]])
    layers = pair(streets, np.concatenate([streets, added]) + np.array([16, -12]))
    (warning,) = run("compare", **layers).log.warnings
    assert "ALIGN" in warning and "20" in warning
    done = run("compare", "CHANGES", ALIGN=True, **layers)
    assert lengths(done) == pytest.approx([0, 60, 0, 0], abs=0.1)
    row = shapely.from_wkt(next(done.layer("CHANGES").getFeatures()).geometry().asWkt())
    assert row.hausdorff_distance(shapely.LineString(added[0] + ORIGIN + (16, -12))) < 0.01


def test_tiles_give_the_same_rows():
    scene = draw_scene(shapely.linestrings(street_grid(8, noise=25, block=150)), seed=2)
    layers = pair(shapely.get_parts(scene.detailed), scene.simple)
    whole = run("compare", "CHANGES", **layers)
    tiled = run("comparetiled", "CHANGES", TILE_SIZE=350, **layers)
    assert lengths(tiled) == pytest.approx(lengths(whole), rel=0.01, abs=2)
    first = [done.column("CHANGES", "length_m")[:10] for done in (tiled, whole)]
    assert first[0] == pytest.approx(first[1], rel=0.01)


@needs_shared
def test_salt_lake_citys_simplified_streets_are_mostly_the_same_streets():
    whole = run("compare", **PAIRS["salt lake city"])
    assert whole["MISSING_LENGTH"] <= 90_000
    tiled = run("comparetiled", TILE_SIZE=4000, **PAIRS["salt lake city"])
    assert lengths(tiled) == pytest.approx(lengths(whole), rel=0.01)


def test_a_tangle_gets_fewer_regions_unless_their_number_is_chosen(monkeypatch):
    monkeypatch.setattr("flatnorm.core.studies.regions._QUICK", 0)
    fixes = np.column_stack([np.arange(0, 101, 20), np.zeros(6)])
    layers = pair([fixes], fixes + np.random.default_rng(0).normal(0, 3, (30, 6, 2)))
    cut, chosen = (run("compare", "REGIONS", REGION_COUNT=count, **layers) for count in (50, 4))
    assert chosen.layer("REGIONS").featureCount() == 4
    assert 1 <= cut.layer("REGIONS").featureCount() < 4
    assert any("of 50 regions" in text for text in cut.log.warnings)


def test_the_distance_and_the_area_between_merge_too():
    arch = [(0, 0), (50, 20), (100, 0)]
    copy = [(0, 0), (50, 20.3), (100, 0)]
    layers = pair([along(0, end=100)], [copy, arch])
    assert run("areabetween", MERGE_WITHIN=0.5, **layers)["PATCH_AREA"] == pytest.approx(1015, 1e-3)
    done = run("hausdorff", MERGE_WITHIN=0.5, **pair([copy], [copy, arch]))
    assert done["HAUSDORFF"] == pytest.approx(0, abs=0.01)


def test_a_shapefile_keeps_whole_numbers_whole(tmp_path):
    done = run("compare", CHANGES=str(tmp_path / "changes.shp"), REGION_COUNT=0, **town())
    assert list(map(repr, done.column("CHANGES", "rank"))) == ["1", "2", "3", "4"]


def test_an_area_is_cut_from_the_aligned_candidate():
    streets, area = street_grid(8, noise=12), shapely.box(150, 150, 650, 650)
    shifted = streets + np.array([24, -17])
    done = run("compare", ALIGN=True, AREA=polygons(area), REGION_COUNT=0, **pair(streets, shifted))
    assert lengths(done) == [0, 0, 0, 0]
    assert len(compare(streets, shifted, align=True, area=area).changes) == 0
