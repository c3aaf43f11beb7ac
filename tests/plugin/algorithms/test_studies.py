"""Regions, the sweep, stability and their reports."""

import re

import numpy as np
import pytest
import shapely
from layers import SAMPLE, layer, pair, polygons, run, strip
from qgis.core import QgsProcessingException
from shapes import street_grid


def test_random_squares_in_several_sizes_and_scales():
    done = run("scoreregions", "REGIONS", **SAMPLE, SIZES="100, 300", SCALES="5;50", REGION_COUNT=3)
    column = {
        f: np.array(done.column("REGIONS", f)) for f in done.layer("REGIONS").fields().names()
    }
    assert (
        list(column["size_m"]) == [100] * 6 + [300] * 6 and list(column["scale_m"]) == [5, 50] * 6
    )
    assert column["density"] == pytest.approx(
        (column["ref_m"] + column["cand_m"]) / (column["size_m"] / 2)
    )
    assert list(column["similar"]) == list(column["score"] <= 0.3)
    assert (done["MEAN_SCORE"], done["STD_SCORE"]) == pytest.approx(
        (column["score"].mean(), column["score"].std())
    )


def test_a_grid_counts_each_length_once():
    done = run("scoreregions", "REGIONS", **SAMPLE, MODE=1, SIZES="250")
    assert sum(done.column("REGIONS", "ref_m")) == pytest.approx(
        run("compare", **SAMPLE)["REFERENCE_LENGTH"]
    )
    assert None in done.column("REGIONS", "score")


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_polygons_keep_their_fields(tmp_path, suffix):
    holed = shapely.box(0, -50, 300, 50).difference(shapely.box(100, -20, 200, 20))
    lone = shapely.MultiPolygon([shapely.box(0, -9, 50, 2), shapely.box(100, -9, 130, 2)])
    zones = polygons(
        holed,
        lone,
        shapely.box(0, 90, 9, 99),
        None,
        fields="field=fid:integer&field=score:string",
        rows=zip_rows("abcd"),
    )
    out = str(tmp_path / f"out{suffix}")
    done = run("scoreregions", **strip(), MODE=2, POLYGONS=zones, SCALES="25, 50", REGIONS=out)
    assert done.column("REGIONS", "flat_norm")[::2] == [
        pytest.approx(48),
        pytest.approx(80),
        None,
        None,
    ]
    assert done.column("REGIONS", "hausdorff")[::2] == [pytest.approx(4), None, None, None]
    assert done.column("REGIONS", "similar")[::2] == [True, False, None, None]
    assert "".join(done.column("REGIONS", "score_1")) == "aabbccdd"


def zip_rows(names):
    return list(enumerate(names, 1))


def test_whole_segments():
    zone = polygons(shapely.box(100, -9, 110, 9))
    done = run("scoreregions", "REGIONS", **strip(), MODE=2, POLYGONS=zone, WHOLE_SEGMENTS=True)
    assert done.column("REGIONS", "flat_norm") == pytest.approx([72])


@pytest.mark.parametrize("text", ["ten", "10, -5", "10,,20", "0", "nan", "1e999", "1,000", " "])
def test_a_malformed_list(text):
    with pytest.raises(QgsProcessingException, match=r"SIZES.*list of positive numbers"):
        run("scoreregions", **strip(), SIZES=text)


def test_impossible_samples():
    with pytest.raises(QgsProcessingException, match=r"old vs new.*hardly overlap"):
        run("scoreregions", **strip(), SIZES="3")
    with pytest.raises(QgsProcessingException, match="limit is"):
        run("scoreregions", **strip(), MODE=1, SIZES="0.001")
    with pytest.raises(QgsProcessingException, match="POLYGONS"):
        run("scoreregions", **strip(), MODE=2)


def test_the_sweep_finds_where_gaps_fill():
    done = run("scalesweep", "TABLE", **strip(), SCALES="10, 1, 2, 5")
    assert done.layer("TABLE").fields().names() == [
        "scale_m",
        "flat_norm",
        "score",
        "resid_m",
        "patch_m2",
    ]
    assert done.column("TABLE", "flat_norm") == pytest.approx([800, 800, 328, 168])
    assert done["FILL_SCALE"] == 5 and "about 5 m" in done.log.info[-1]
    chosen = run("scalesweep", "TABLE", **strip())
    scales = chosen.column("TABLE", "scale_m")
    assert scales[0] < 2 and scales[-1] > 20 and chosen["FILL_SCALE"] == 5
    assert run("scalesweep", **strip(), SCALES="0.5, 1")["FILL_SCALE"] is None


def test_stability():
    done = run("stability", "TABLE", **strip(), RADII="0.5, 2", TRIALS=3)
    score, noise, bound = (np.array(done.column("TABLE", f)) for f in ("score", "noise", "bound"))
    assert done.column("TABLE", "trial") == [1, 2, 3] * 2 and (noise <= bound).all()
    assert done.column("TABLE", "score_pct") == pytest.approx((score / 0.09 - 1) * 100)
    assert done["NOISE_FLOOR"] == pytest.approx(noise[3:].mean())
    assert "more than noise" in done.log.info[-1]
    same = run("stability", "TABLE", **pair(street_grid(1), street_grid(1)), RADII="1", TRIALS=2)
    assert same.column("TABLE", "score_pct") == same.column("TABLE", "haus_pct") == [None, None]


@pytest.mark.parametrize("identical", [False, True])
@pytest.mark.parametrize(
    ("algorithm", "parameters", "figures"),
    [
        ("compare", {"REGION_COUNT": 2}, 4),
        ("comparetiled", {"TILE_SIZE": 200}, 2),
        ("scoreregions", {"REGION_COUNT": 2, "SIZES": "100, 200", "SCALES": "5, 25"}, 5),
        ("scalesweep", {}, 2),
        ("stability", {"TRIALS": 2}, 2),
    ],
)
def test_reports_are_offline_and_escaped(tmp_path, algorithm, parameters, figures, identical):
    name = '<script src="x">$\\frac{$body</script>'
    inputs = strip() | {
        "CANDIDATE": layer(
            [[(0, 0 if identical else 4), (400, 0 if identical else 4)], None], name=name
        )
    }
    done = run(algorithm, **inputs, **parameters, REPORT=str(tmp_path / "é report.html"))
    html = (tmp_path / "é report.html").read_text(encoding="utf-8")
    assert "<script src" not in html and "&lt;script" in html
    assert re.findall(r'(?:src|href)="(?!#)(.{15})', html) == ["data:image/png;"] * figures
    assert html.index(done.log.info[-1].partition(" (")[0]) < html.index("<img")
    assert all(word in html for word in ("EPSG:32633", "ORIENTATION", "Flat Norm 1.", *parameters))


def test_the_filling_scale_ignores_unrelated_lines_that_pair_much_later():
    near, far = (
        [[(0, y), (length, y)] for y in ys] for length, ys in ((9000, (0, 4)), (3000, (5000, 5400)))
    )
    done = run(
        "scalesweep",
        **pair([near[0], far[0]], [near[1], far[1]]),
        SCALES="1, 5, 25, 125, 625, 3000",
    )
    assert done["FILL_SCALE"] == 5
