"""``flatnorm:merge`` on real QGIS."""

import numpy as np
import pytest
import shapely
from layers import ORIGIN, TEMPORARY, layer, polygons, reprojected, run
from qgis.core import QgsGeometry, QgsProcessingException, QgsWkbTypes
from shapes import along

#: Two roads, and two streets between them that the base lacks.
ROADS = [along(0), along(300)]
SURVEY = [[(0, y), (300, y), (700, y), (1000, y)] for y in (1, 301)]
SURVEY += [[(300, 1), (300, 301)], [(700, 301), (700, 1)]]


def inputs(base_fields="", base_rows=(), other_fields="", other_rows=()):
    return {
        "BASE": layer(ROADS, name="roads", fields=base_fields, rows=base_rows),
        "OTHER": layer(SURVEY, name="survey", fields=other_fields, rows=other_rows),
    }


def vertices(result, name="OUTPUT"):
    return [
        [
            (round(p.x() - ORIGIN[0], 2), round(p.y() - ORIGIN[1], 2))
            for p in row.geometry().vertices()
        ]
        for row in result.layer(name).getFeatures()
    ]


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326"])
def test_qgis_routes_across_the_added_streets(crs):
    import processing

    layers = inputs()
    layers["OTHER"] = reprojected(layers["OTHER"], crs)
    result = run("merge", "OUTPUT", **layers)
    start, end = ("{},{} [EPSG:32633]".format(*ORIGIN + place) for place in ((0, 0), (0, 300)))
    trip = {"START_POINT": start, "END_POINT": end, "OUTPUT": TEMPORARY}
    found = processing.run(
        "native:shortestpathpointtopoint", {"INPUT": result.layer("OUTPUT")} | trip
    )
    assert next(found["OUTPUT"].getFeatures()).geometry().length() == pytest.approx(900, abs=0.5)
    assert (result["JOIN_COUNT"], result["DOUBT_COUNT"]) == (4, 0)
    assert result["ADDED_LENGTH"] == pytest.approx(600, abs=0.5)


def test_the_base_only_gains_vertices_and_added_lines_keep_their_way():
    result = run("merge", "OUTPUT", "ADDED", **inputs())
    kept = [[(0, y), (300, y), (700, y), (1000, y)] for y in (0, 300)]
    added = [[(300, 0), (300, 300)], [(700, 300), (700, 0)]]
    assert vertices(result) == kept + added and vertices(result, "ADDED") == added
    assert result.column("OUTPUT", "origin") == ["base", "base", "added", "added"]
    assert result.column("OUTPUT", "source_id") == [1, 2, 3, 4]
    again = run("merge", "OUTPUT", BASE=result.layer("OUTPUT"), OTHER=inputs()["OTHER"])
    assert again["ADDED_LENGTH"] == 0 and vertices(again) == kept + added


@pytest.mark.parametrize("suffix", ["", "gpkg", "shp"])
def test_fields_of_one_name_are_filled_where_the_types_allow(tmp_path, suffix):
    layers = inputs(
        "field=Name:string(2)&field=lanes:integer",
        [["A", 2], ["B", 4]],
        "field=name:string&field=lanes:string&field=lit:integer",
        [["a", "", 0], ["b", "", 0], ["Long Street", "3", 1], ["d", "2;3", 1]],
    )
    result = run("merge", OUTPUT=str(tmp_path / f"a.{suffix}") if suffix else TEMPORARY, **layers)
    assert result.column("OUTPUT", "Name") == ["A", "B", "Long Street", "d"]
    assert result.column("OUTPUT", "lanes") == [2, 4, 3, None]
    assert result.column("OUTPUT", "lit") == [None, None, 1, 1]
    (warning,) = result.log.warnings
    assert "“survey”: in 1 added feature(s), the value of “lanes” does not fit" in warning


def test_heights_and_measures_stay_and_are_interpolated_at_a_join():
    x, y = ORIGIN
    lines = [f"LineStringZM({x} {y + k} {k} 0, {x + 1000} {y + k} {k + 100} 10)" for k in (0, 300)]
    result = run("merge", "OUTPUT", **inputs() | {"BASE": layer(lines, kind="LineStringZM")})
    rows = [list(row.geometry().vertices()) for row in result.layer("OUTPUT").getFeatures()]
    assert [p.z() for p in rows[0]] == pytest.approx([0, 30, 70, 100])
    assert [p.m() for p in rows[0]] == pytest.approx([0, 3, 7, 10])
    assert [p.z() for p in rows[2]] == pytest.approx([30, 330])


def test_an_arc_stays_an_arc():
    x, y = ORIGIN
    arc = f"CompoundCurve(CircularString({x - 300} {y}, {x} {y + 300}, {x + 300} {y}))"
    base = layer([arc], kind="CompoundCurve")
    straight = QgsGeometry.fromWkt(arc)
    straight.convertToStraightSegment()
    points = np.array([(p.x(), p.y()) for p in straight.vertices()]) - ORIGIN
    side = [points[40], 2 * points[40]]
    result = run("merge", "OUTPUT", BASE=base, OTHER=layer([points, side]))
    kept = result.layer("OUTPUT").getFeature(1).geometry()
    assert QgsWkbTypes.isCurvedType(kept.wkbType()) and result["JOIN_COUNT"] == 1
    assert kept.constGet().nCoordinates() < 8
    assert kept.length() == pytest.approx(base.getFeature(1).geometry().length())


def test_the_base_can_be_split_and_an_area_limits_what_is_added():
    west = polygons(shapely.box(0, -50, 500, 350))
    result = run("merge", "OUTPUT", **inputs(), SPLIT_BASE=True, AREA=west)
    halves = [[(a, y), (b, y)] for y in (0, 300) for a, b in ((0, 300), (300, 1000))]
    assert vertices(result) == [*halves, [(300, 0), (300, 300)]]


def marked(found, *ranks):
    review = found.fields().indexOf("review")
    rows = {row.id(): {review: "to fix"} for row in found.getFeatures() if row["rank"] in ranks}
    assert found.dataProvider().changeAttributeValues(rows)
    return found


@pytest.mark.parametrize("order", [("BASE", "OTHER"), ("OTHER", "BASE")])
def test_only_the_marked_changes_are_applied(order):
    layers = inputs()
    compared = run("compare", "CHANGES", REFERENCE=layers[order[0]], CANDIDATE=layers[order[1]])
    changes = compared.layer("CHANGES")
    unmarked = run("merge", **layers, ONLY=changes)
    assert unmarked["ADDED_LENGTH"] == 0 and "no row is marked" in unmarked.log.warnings[0]
    result = run("merge", "ADDED", **layers, ONLY=marked(changes, 2))
    (wanted,) = (row["source_ids"] for row in changes.getFeatures() if row["rank"] == 2)
    assert result.column("ADDED", "source_id") == [int(wanted)] and not result.log.warnings


def test_breaks_are_closed_all_or_as_marked():
    base = layer([along(0), *([(x, 4), (x, 300)] for x in (300, 700))])
    other = layer(
        [[(0, 0), (300, 0), (700, 0), (1000, 0)], *([(x, 0), (x, 300)] for x in (300, 700))]
    )
    layers = {"BASE": base, "OTHER": other}
    result = run("merge", "ADDED", **layers)
    assert result.column("ADDED", "origin") == ["link"] * 2 and result["REPAIR_COUNT"] == 2
    assert run("merge", **layers, REPAIR=False)["ADDED_LENGTH"] == 0
    breaks = run("connectivity", "BREAKS", REFERENCE=other, CANDIDATE=base)
    one = run("merge", **layers, ONLY=marked(breaks.layer("BREAKS"), 1))
    assert (one["REPAIR_COUNT"], one["ADDED_LENGTH"]) == (1, pytest.approx(4, abs=0.01))


def test_a_crossing_that_neither_layer_knows_is_a_doubt():
    other = layer([along(0), [(500, 0), (500, 600)]], fields="field=name:string", rows=["A", "B"])
    result = run("merge", "DOUBTS", BASE=layer(ROADS), OTHER=other)
    assert vertices(result, "DOUBTS") == [[(500, 300)]]
    rows = [row.attributes()[:4] for row in result.layer("DOUBTS").getFeatures()]
    assert rows == [["crossing", 1, 0, "B"]]


def test_a_layer_that_is_no_review_is_refused_by_name():
    with pytest.raises(QgsProcessingException, match="“lanes”: it is not a layer of changes"):
        run("merge", **inputs(), ONLY=layer(ROADS, name="lanes"))
