"""Input that is easy to measure wrongly without a word."""

import numpy as np
import pytest
import shapely
from layers import UTM, layer, pair, polygons, run, strip
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from to_disk import saved

ZERO = np.zeros(2)
BOTH = ["compare", "comparetiled"]
AS_DIGITIZED = 2
HALF_WORLD = np.pi * 6_378_137


def drawn(first, second, crs="EPSG:4326"):
    return pair([first], [second], crs=crs, origin=ZERO)


def parallel(degrees, latitude):
    """The length of an arc of a parallel of WGS 84."""
    phi = np.radians(latitude)
    return (
        np.radians(degrees) * 6_378_137 * np.cos(phi) / np.sqrt(1 - 0.00669438 * np.sin(phi) ** 2)
    )


@pytest.mark.parametrize("algorithm", BOTH)
@pytest.mark.parametrize(
    ("crs", "ends", "middle"),
    [
        ("EPSG:4326", [(10, 52), (11, 52)], (10.5, 52)),
        ("EPSG:4326", [(10, -0.5), (11, 0.5)], (10.3, -0.2)),
        ("EPSG:4326", [(179.5, 65), (-179.5, 65)], (179.8, 65)),
        ("EPSG:3857", [(1.1e6, 6.8e6), (1.2e6, 6.8e6)], (1.15e6, 6.8e6)),
        ("EPSG:3857", [(HALF_WORLD - 5e4, 9e6), (5e4 - HALF_WORLD, 9e6)], (HALF_WORLD - 1e4, 9e6)),
    ],
)
def test_a_segment_is_straight_in_its_own_crs(algorithm, crs, ends, middle):
    inputs = drawn(ends, [ends[0], middle, ends[1]], crs)
    done = run(algorithm, **inputs)
    assert done["SCORE"] < 2e-4 and done["REFERENCE_LENGTH"] < 160_000
    assert run("hausdorff", **inputs)["HAUSDORFF"] < 0.02


def test_a_parallel_has_its_own_length():
    done = run("compare", **drawn([(0, 89.9), (90, 89.9)], [(0, 89.9), (90, 89.9)]))
    assert done["REFERENCE_LENGTH"] == pytest.approx(parallel(90, 89.9), rel=1e-5)


def test_an_area_is_straight_in_its_own_crs():
    inputs = drawn(*[[(10.03, 59.999), (10.03, 60.001)]] * 2)
    area = polygons(shapely.box(10, 60, 10.06, 60.1), crs="EPSG:4326", origin=ZERO)
    whole, half = (run("compare", **inputs, AREA=a)["REFERENCE_LENGTH"] for a in (None, area))
    assert half == pytest.approx(whole / 2, abs=0.02)


def test_perturb_keeps_a_junction_on_a_long_segment():
    lines = layer([[(10, 52), (11, 52)], [(10.5, 52), (10.5, 52.1)]], "EPSG:4326", origin=ZERO)
    done = run("perturb", "OUTPUT", INPUT=lines, RADIUS=5)
    road, side = (f.geometry().asMultiPolyline()[0] for f in done.layer("OUTPUT").getFeatures())
    assert side[0] == road[1] and (side[0].x(), side[0].y()) != (10.5, 52)


def test_a_shortest_line_is_drawn_where_it_was_measured():
    line = layer([[(10, 52), (11, 52)]], "EPSG:4326", origin=ZERO)
    done = run("shortesthomologous", "OUTPUT", INPUT=line)
    # Half way, a great circle has tan φ = tan 52° / cos 0.5°.
    summit = np.degrees(np.arctan(np.tan(np.radians(52)) / np.cos(np.radians(0.5))))
    assert done.layer("OUTPUT").extent().yMaximum() == pytest.approx(summit, abs=2e-5)


def districts(border):
    return polygons(shapely.box(0, 0, border, 300), shapely.box(border, 0, 800, 300))


@pytest.mark.parametrize("algorithm", BOTH)
def test_polygons_compare_by_their_outlines(algorithm):
    done = run(algorithm, "CANDIDATE_SCORED", REFERENCE=districts(400), CANDIDATE=districts(404))
    assert done["REFERENCE_LENGTH"] == pytest.approx(2 * 800 + 3 * 300)
    assert done["FLAT_NORM"] == pytest.approx(300 * 4 / 25 + 2 * 4)
    assert done.column("CANDIDATE_SCORED", "matched") == pytest.approx([1, 1], abs=0.01)
    scored = done.layer("CANDIDATE_SCORED")
    assert QgsWkbTypes.displayString(scored.wkbType()) == "MultiLineString"
    assert [f.geometry().length() for f in scored.getFeatures()] == [1408, 1392]
    assert not done.log.warnings


@pytest.mark.parametrize("algorithm", BOTH)
def test_a_boundary_counts_once_though_neighbours_divide_it_differently(algorithm):
    north = shapely.box(10, 52, 10.1, 52.02)
    south = shapely.box(10, 51.98, 10.03, 52), shapely.box(10.03, 51.98, 10.1, 52)
    plots = polygons(north, *south, crs="EPSG:4326", origin=ZERO)
    expected = 3 * parallel(0.1, 52) + 5 * 0.02 * 111_267
    done = run(algorithm, REFERENCE=plots, CANDIDATE=plots)
    assert done["REFERENCE_LENGTH"] == pytest.approx(expected, rel=1e-4)


def test_holes_are_outlines_too():
    ring = shapely.box(0, 0, 400, 400) - shapely.box(100, 100, 300, 300)
    done = run("compare", REFERENCE=polygons(ring), CANDIDATE=polygons(shapely.box(0, 0, 400, 400)))
    assert done["REFERENCE_LENGTH"] == pytest.approx(2400)
    assert done["CANDIDATE_LENGTH"] == pytest.approx(1600)


def test_perturbed_outlines_stay_closed_and_shared():
    done = run("perturb", "OUTPUT", INPUT=districts(400), RADIUS=5)
    west, east = (
        shapely.from_wkt(f.geometry().asWkt()) for f in done.layer("OUTPUT").getFeatures()
    )
    assert west.is_closed and east.is_closed
    assert 0 < abs(west.intersection(east).length - 300) < 10


TWO_WAY = [[(0, 0), (400, 0)], [(400, 0), (250, 0), (100, 0)], [(0, 50), (400, 50)]]


@pytest.mark.parametrize(
    ("algorithm", "more"),
    [("compare", {}), ("comparetiled", {"TILE_SIZE": 150}), ("scalesweep", {"SCALES": "25"})],
)
def test_two_way_streets_as_digitized(algorithm, more):
    inputs = pair(TWO_WAY, [[(0, 0), (100, 0)], TWO_WAY[2]])
    (warning,) = run(algorithm, **inputs, ORIENTATION=AS_DIGITIZED, **more).log.warnings
    assert "“old”: 300 m of line is stored in both directions" in warning
    assert not run(algorithm, **inputs, **more).log.warnings


@pytest.mark.parametrize("algorithm", BOTH)
def test_layers_that_cancel_altogether(algorithm):
    inputs = pair(*([[(0, y), (400, y)], [(400, y), (0, y)]] for y in (0, 30)))
    done = run(algorithm, **inputs, ORIENTATION=AS_DIGITIZED)
    assert sum("400 m of line is stored in both" in text for text in done.log.warnings) == 2


def test_decompose_warns_of_what_cancels():
    assert "300 m of line" in run("decompose", INPUT=layer(TWO_WAY)).log.warnings[0]
    assert "300 m of boundary" in run("decompose", INPUT=districts(400)).log.warnings[0]


@pytest.mark.parametrize("algorithm", [*BOTH, "hausdorff"])
def test_the_same_layer_twice(algorithm, tmp_path, qgis_new_project):
    def warns(first, second):
        warnings = run(algorithm, REFERENCE=first, CANDIDATE=second).log.warnings
        return any("same layer" in text for text in warnings)

    def roads():
        return layer(
            [[(0, 0), (9, 0)], [(0, 5), (9, 5)]], fields="field=n:integer", rows=[[1], [2]]
        )

    memory, path = QgsProject.instance().addMapLayer(roads()), saved(roads(), tmp_path / "a.gpkg")
    assert warns(memory, memory.id()) and not warns(memory, roads())
    assert warns(path, QgsVectorLayer(path + "|layername=a", "renamed"))
    assert not warns(path + "|subset=n=1", path + "|subset=n=2")
    memory.selectByIds([1])
    assert not warns(memory, QgsProcessingFeatureSourceDefinition(memory.id(), True))


@pytest.mark.parametrize(
    ("text", "scales", "warning"),
    [
        ("2,5; 7,5", [2.5, 7.5], None),
        ("0,5;10", [0.5, 10], None),
        ("12,5;", [12.5], None),
        ("5, 10; 25.5", [5, 10, 25.5], None),
        ("5,10,25;", [5, 10, 25], None),
        ("100,200,500", [100, 200, 500], None),
        ("5 ,10 , 20 25", [5, 10, 20, 25], None),
        ("12,5", [5, 12], "“12,5” was read as 12 and 5. If you meant 12.5,"),
        ("25, 6,371", [6, 25, 371], "“6,371” was read as 6 and 371. If you meant 6.371 or 6371,"),
        ("25; 6,371", [6.371, 25], "“6,371” was read as 6.371. If you meant 6371,"),
    ],
)
def test_lists_of_numbers(text, scales, warning):
    done = run("scalesweep", "TABLE", **strip(), SCALES=text)
    assert done.column("TABLE", "scale_m") == scales
    assert [warning in said for said in done.log.warnings] == ([True] if warning else [])


@pytest.mark.parametrize("text", ["1,000", "1.000,5; 2", "1,2,3; 4", "5;;6"])
def test_lists_that_are_refused(text):
    with pytest.raises(QgsProcessingException, match=r"SCALES.*list of positive numbers"):
        run("scalesweep", **strip(), SCALES=text)


def numbers(count):
    return ", ".join(map(str, range(1, count + 1)))


@pytest.mark.parametrize(
    ("algorithm", "parameters", "message"),
    [
        ("stability", {"TRIALS": 2_000_000_000}, "6,000,000,000 trials.*limit is 10,000.*TRIALS"),
        ("stability", {"TRIALS": 5_000_000_000}, "15,000,000,000 trials"),
        ("stability", {"TRIALS": 1000, "RADII": numbers(11)}, "11,000 trials.*RADII"),
        ("scalesweep", {"SCALES": numbers(1001)}, "limit is 1,000.*SCALES"),
        ("scoreregions", {"REGION_COUNT": 600_000, "SCALES": "5, 9"}, "1,200,000 scores"),
        ("scoreregions", {"REGION_COUNT": 5_000_000_000}, "limit is 1,000,000"),
        ("scoreregions", {"MODE": 1, "SIZES": "0.5", "SCALES": numbers(999)}, "limit is 1,000,000"),
        ("compare", {"REGION_COUNT": 5_000_000_000, "REGIONS": "memory:"}, "limit is 1,000,000"),
    ],
)
def test_counts_have_limits(algorithm, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run(algorithm, **strip(), **parameters, MEASURE_CRS=UTM)
