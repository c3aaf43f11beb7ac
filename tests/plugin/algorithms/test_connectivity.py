"""``flatnorm:connectivity`` on real QGIS."""

import re

import numpy as np
import pytest
import shapely
from flatnorm.benchmarks.data import CHICAGO, COPENHAGEN
from flatnorm.benchmarks.plantings import found_again, planted
from flatnorm.plugin.outputs.project.presentation import LOOKS
from layers import ORIGIN, PAIRS, Log, layer, pair, polygons, reprojected, run, shared_pair
from osgeo import osr
from qgis.core import QgsProcessingException
from shapes import needs_shared, street_grid

BLOCK = [(0, 0), (200, 0), (200, 100), (0, 100), (0, 0)]


def connect(*outputs, **parameters):
    return run("connectivity", *outputs, **parameters)


def two_breaks():
    return pair(
        [BLOCK, [(100, 100), (100, 0)], [(203, 50), (300, 50)]],
        [BLOCK, [(100, 100), (100, 2)], [(200, 50), (300, 50)]],
    )


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326"])
def test_breaks_and_the_verdict(crs):
    inputs = two_breaks()
    done = connect("BREAKS", **inputs | {"CANDIDATE": reprojected(inputs["CANDIDATE"], crs)})
    assert done.column("BREAKS", "kind") == ["false_join", "broken"]
    assert done.column("BREAKS", "gap_m") == pytest.approx([3, 2], abs=0.01)
    assert done.column("BREAKS", "detour_m") == [None, pytest.approx(396, abs=0.1)]
    assert done.column("BREAKS", "cut_off_m") == pytest.approx([97, 0], abs=0.1)
    assert (done.column("BREAKS", "rank"), done.column("BREAKS", "review")) == ([1, 2], ["", ""])
    places = [list(f.geometry().asPoint()) for f in done.layer("BREAKS").getFeatures()]
    assert places - ORIGIN == pytest.approx(np.array([(201.5, 50), (100, 1)]), abs=0.01)
    assert (done["BROKEN_COUNT"], done["FALSE_JOIN_COUNT"], done["APLS_ERROR"]) == (1, 1, 0)
    assert f"APLS is {done['APLS']:.4f}" in done.log.info[-3]
    assert done.log.info[-2] == (
        "The worst of 2 breaks is where the candidate joins lines across a gap of 3 m, which "
        "connects a separate 97 m."
    )
    assert not done.log.warnings


def test_a_break_is_named_in_the_layer_and_the_verdict():
    names = {
        "fields": "field=name:string&field=ref:string",
        "rows": [("Ring", "B1"), ("Elm", None)],
    }
    inputs = pair([BLOCK, [(100, 100), (100, 0)]], [BLOCK, [(100, 100), (100, 2)]], **names)
    done = connect("BREAKS", **inputs)
    assert done.layer("BREAKS").fields().names()[-3:] == ["review", "label", "note"]
    assert done.log.info[-2] == (
        "The only break is at “Elm / Ring”: the candidate has a gap of 2 m, which forces a detour "
        "of 396 m."
    )
    assert connect("BREAKS", **inputs, CANDIDATE_LABEL="ref").column("BREAKS", "label") == ["B1"]
    with pytest.raises(QgsProcessingException, match=r"old.*no field “nom”"):
        connect(**inputs, REFERENCE_LABEL="nom")


ROAD, HALVES = [(0, 0), (900, 0)], [[(0, 0), (450, 0)], [(451, 0), (900, 0)]]
OPEN = [(102, 0), *BLOCK[1:], (100, 0)]


@pytest.mark.parametrize(
    ("reference", "candidate", "words"),
    [
        ([ROAD], [ROAD], "^The networks give the same routes.$"),
        (
            [ROAD],
            [[(0, 0), (716, 0)]],
            "Many.* 20% of the reference is over 4 m from the candidate",
        ),
        (
            [[(0, 0), (356, 0)]],
            [ROAD],
            "Most.* 60% of the candidate is over 4 m from the reference",
        ),
        ([ROAD], HALVES, "places that the reference connects have no route .* in the candidate"),
        (HALVES, [ROAD], "places that the candidate connects have no route .* in the reference"),
        ([BLOCK], [OPEN], "mainly because the way between two places is longer"),
    ],
)
def test_the_headline_says_why_routes_differ(reference, candidate, words):
    assert re.search(words, connect(**pair(reference, candidate)).log.info[-1])


def test_the_style_knows_both_kinds():
    done = connect("BREAKS", **two_breaks())
    styled = done.layer("BREAKS")
    LOOKS["BREAKS"].style(styled)
    drawn = {kind.value() for kind in styled.renderer().categories()}
    assert drawn >= set(done.column("BREAKS", "kind")) == {"broken", "false_join"}


@pytest.mark.parametrize("same", [False, True])
def test_the_report(tmp_path, same):
    inputs = two_breaks()
    inputs["REFERENCE"].setName("<b>old</b>")
    if same:
        inputs["CANDIDATE"] = inputs["REFERENCE"]
    done = connect("BREAKS", **inputs, REPORT=str(tmp_path / "report.html"))
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"APLS is {done['APLS']:.4f}" in html and "<b>old" not in html
    assert ("forces a detour of 396 m" in html) != same
    assert html.count('href="#rank-') == (0 if same else 2)
    assert done.layer("BREAKS").featureCount() == (0 if same else 2)


def test_an_area_makes_no_breaks_at_its_outline():
    fork = pair(*([[(40, 150), (100, y), (160, 150)]] for y in (1, -2)))
    done = connect("BREAKS", **fork, AREA=polygons(shapely.box(0, 0, 200, 200)))
    assert done.layer("BREAKS").featureCount() == 0 and done["APLS"] < 1


def test_an_unjoined_layer_is_named_with_the_remedy():
    ticks = np.arange(1, 5) * 100
    drawn = [[(t, 0), (t, 500)] for t in ticks] + [[(0, t), (500, t)] for t in ticks]
    inputs = pair(shapely.get_parts(shapely.union_all(shapely.linestrings(drawn))), drawn)
    (warning,) = connect(**inputs).log.warnings
    assert re.search("new.*mostly unjoined.*8 separate pieces.*JOIN", warning)
    done = connect(**inputs, JOIN=1)
    assert done["APLS"] == 1 and not done.log.warnings


@pytest.mark.parametrize(("short", "tolerance"), [(0.04, 0.1), (1.2, 2)])
def test_the_suggested_tolerance_works(short, tolerance):
    grid = street_grid(2)
    inputs = pair(grid, grid + short / 100 * (grid[:, ::-1] - grid))
    (warning,) = connect(**inputs).log.warnings
    assert f"within {tolerance} m (TOLERANCE)" in warning and "(JOIN) would not" in warning
    assert not connect(**inputs, TOLERANCE=tolerance).log.warnings


def test_no_remedy_is_suggested_for_pieces_that_lie_apart():
    dashes = [[(0, y), (50, y)] for y in range(0, 1200, 100)]
    assert "lie well apart" in connect(**pair(dashes, dashes)).log.warnings[0]


def test_no_snap_is_suggested_for_layers_far_apart():
    done = connect(**pair([[(0, 0), (100, 0)]], [[(0, 900), (100, 900)]]))
    assert "900 m apart, too far for a larger SNAP" in done.log.warnings[-1]


def test_the_suggested_snap_works():
    inputs = pair(street_grid(4), street_grid(4) + 12)
    (warning,) = connect(**inputs).log.warnings
    assert "SNAP of 15 m" in warning and "align" in warning
    assert not connect(**inputs, SNAP=15).log.warnings


def test_a_larger_snap_is_not_suggested_for_missing_lines():
    done = connect(**pair(street_grid(6), street_grid(2)))
    assert "neither a larger SNAP" in done.log.warnings[-1]


@pytest.mark.parametrize("name", ["SNAP", "SPACING", "TOLERANCE", "MAX_GAP"])
def test_a_negative_length_is_refused(name):
    with pytest.raises(QgsProcessingException, match=name):
        connect(**two_breaks(), **{name: -1})


def test_an_empty_layer_is_named():
    with pytest.raises(QgsProcessingException, match="nothing here"):
        connect(**two_breaks() | {"CANDIDATE": layer([], name="nothing here")})


@pytest.fixture(scope="module")
def city():
    """Large enough for workers and for sampling."""
    return planted(street_grid(55), 0).layers()


def test_results_do_not_depend_on_the_workers(city):
    one, two = (connect("BREAKS", **pair(*city), SAMPLES=8, WORKERS=count) for count in (1, 2))
    numbers = set(one.results) - {"BREAKS"}
    assert [one[name] for name in numbers] == [two[name] for name in numbers]
    assert one.column("BREAKS", "gap_m") == two.column("BREAKS", "gap_m")
    assert one["APLS_ERROR"] > 0 and "±" in one.log.info[-3]


def test_cancel_stops_the_workers(city):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 30 and log.cancel())
    with pytest.raises(QgsProcessingException, match="cancelled"):
        connect("BREAKS", **pair(*city), SAMPLES=100_000, log=log)


@needs_shared
def test_las_vegas_has_the_published_apls():
    done = connect(**shared_pair("las_vegas", "reference.gpkg", "candidate.gpkg"), SPACING=0)
    found = [done[name] for name in ("APLS", "APLS_REFERENCE", "APLS_CANDIDATE")]
    assert found == pytest.approx([0.7362, 0.7974, 0.6837], abs=0.002)


@needs_shared
def test_blacksburg_gets_advice():
    advice = " ".join(connect(**PAIRS["blacksburg"]).log.warnings)
    assert re.search(r"actual.*mostly unjoined.*JOIN.*m .TOLERANCE.*SNAP of \d+ m.*align", advice)


@needs_shared
@pytest.mark.parametrize("place", [CHICAGO, COPENHAGEN], ids=lambda place: place.name)
def test_planted_breaks_in_a_noisy_city(place):
    assert min(found_again(place.shapes[0], 0)) >= 0.95


def test_the_report_counts_lines_on_each_other_once_as_compare_does(tmp_path):
    layers = pair([[(0, 0), (3000, 0)]], [[(0, 1), (3000, 1)], [(500, 1), (2000, 1)]])
    for name in ("compare", "connectivity"):
        run(name, **layers, REPORT=str(path := tmp_path / f"{name}.html"))
        assert "3.0 km" in path.read_text() and "4.5 km" not in path.read_text()


def crossing(z, crs="EPSG:32633", origin=ORIGIN, kind="LineString Z", step=1):
    """A road that climbs from 0 to 20, and a line that ends above its middle at this Z."""
    lines = [(-900, 0, 0), (900, 0, 20)], [(0, 70, z), (0, 0, z)]
    m = " 5" * kind.endswith("M")
    texts = (
        ",".join(f"{origin[0] + step * x} {origin[1] + step * y} {z}{m}" for x, y, z in line)
        for line in lines
    )
    return layer([f"{kind} ({text})" for text in texts], crs, kind=kind.replace(" ", ""))


def compound(codes):
    system = osr.SpatialReference()
    system.SetFromUserInput(codes)
    return f"WKT:{system.ExportToWkt()}"


FEET = {"crs": "EPSG:2263", "origin": (1_000_000, 200_000)}


@pytest.mark.parametrize(
    ("options", "joined", "apart"),
    [
        ({}, 11.9, 12.1),
        ({"kind": "LineString ZM"}, 11.9, 12.1),
        ({"crs": "EPSG:4326", "origin": (15, 60), "step": 2e-5}, 11.9, 12.1),
        (FEET, 16.5, 16.7),
        (FEET | {"crs": compound("EPSG:2263+5703")}, 11.9, 12.1),
        ({"crs": "EPSG:7406", "origin": (-90, 40), "step": 1e-5}, 16.5, 16.7),
    ],
    ids=["metres", "with M", "degrees", "feet", "feet with Z in metres", "degrees with Z in feet"],
)
def test_z_keeps_levels_apart(options, joined, apart):
    layers = {"REFERENCE": crossing(joined, **options), "CANDIDATE": crossing(apart, **options)}
    done = connect("BREAKS", **layers, JOIN=2, TOLERANCE=0.1)
    assert done.column("BREAKS", "kind") == ["broken"] and not done.log.warnings
    assert connect(**layers, TOLERANCE=0.1)["APLS"] == 1


def test_z_is_kept_inside_an_area():
    area = polygons(shapely.Polygon([(-50, -50), (800, -50), (-50, 90)]))
    done = connect("BREAKS", REFERENCE=crossing(9), CANDIDATE=crossing(16), JOIN=2, AREA=area)
    assert done.column("BREAKS", "kind") == ["broken"]


def test_a_layer_without_z_is_named_and_joins_as_usual():
    done = connect(**two_breaks(), JOIN=2)
    assert done["APLS"] == connect(**two_breaks())["APLS"]
    assert re.search("old.*has no Z.*new.*has no Z", " ".join(done.log.warnings))
