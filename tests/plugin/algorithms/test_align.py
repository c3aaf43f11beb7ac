import numpy as np
import pytest
import shapely
from layers import ORIGIN, PAIRS, layer, pair, reprojected, run
from offsets import ends, town, warped
from qgis.core import QgsProcessingException
from shapes import needs_shared


def align(*outputs, **parameters):
    return run("align", "OUTPUT", *outputs, **parameters)


def lines_of(done, name="OUTPUT"):
    shapes = shapely.from_wkt([f.geometry().asWkt() for f in done.layer(name).getFeatures()])
    return shapely.get_geometry(shapes, 0)


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326"])
def test_a_shift_is_found_and_removed(crs):
    candidate = reprojected(layer(town() + np.array([12, -16])), crs)
    done = align("LINKS", REFERENCE=layer(town()), CANDIDATE=candidate)
    assert (done["SHIFT_EAST"], done["SHIFT_NORTH"]) == pytest.approx((-12, 16), abs=0.01)
    assert done["OFFSET_AFTER"] < 0.01 and done["OFFSET_BEFORE"] == pytest.approx(20, abs=0.01)
    assert ends(lines_of(done)) - ORIGIN == pytest.approx(town(), abs=0.01)
    assert done.column("LINKS", "shift_m")[0] == pytest.approx(20, abs=0.01)
    assert "The lines were moved 20 m to the north-west." in done.log.info


def test_order_fields_z_and_m_are_kept():
    """The first line is long, so it gains vertices, whose Z and M lie between its ends'."""
    streets = np.concatenate([[[(0, 650), (1200, 650)]], town()])
    wkt = [
        "LINESTRING ZM ({} {} 10 0, {} {} 30 1)".format(*(line + ORIGIN).ravel())
        for line in warped(streets, 25, 2500)
    ]
    rows = [[f"line {index}"] for index in range(len(wkt) + 1)]
    candidate = layer([*wkt, None], kind="LineStringZM", fields="field=name:string", rows=rows)
    done = align(REFERENCE=layer(town()), CANDIDATE=candidate)
    assert done.column("OUTPUT", "name") == [name for (name,) in rows]
    first, *_, last = done.layer("OUTPUT").getFeatures()
    z, m = np.array([(v.z(), v.m()) for v in first.geometry().vertices()]).T
    assert len(z) > 2 and (np.diff(m) > 0).all() and z == pytest.approx(10 + 20 * m)
    assert (m[0], m[-1]) == (0, 1) and not last.hasGeometry()


def test_a_long_line_in_degrees_stays_where_it_is_drawn():
    """Over 60 km a parallel lies 70 m from its chord, and no offset here is over 25 m."""
    streets = reprojected(layer(warped(town(), 25, 2500)), "EPSG:4326")
    x, y = streets.extent().center()
    wkt = [feature.geometry().asWkt() for feature in streets.getFeatures()]
    candidate = layer([f"LINESTRING ({x - 0.4} {y}, {x + 0.4} {y})", *wkt], "EPSG:4326")
    done = align(
        REFERENCE=reprojected(layer(town()), "EPSG:4326"), CANDIDATE=candidate, MAX_SHIFT=30
    )
    latitudes = shapely.get_coordinates(lines_of(done)[0])[:, 1]
    assert len(latitudes) > 2 and np.abs(latitudes - y).max() * 111_000 < 31


def test_a_flat_layer_stays_flat():
    done = align(**pair(town(), town() + 9))
    moved = next(done.layer("OUTPUT").getFeatures()).geometry()
    assert moved.asWkt().startswith("MultiLineString ((")


def test_unrelated_layers_are_left_alone_with_a_warning():
    other = town(seed=1) @ [[0.8, 0.6], [-0.6, 0.8]]
    done = align("LINKS", **pair(town(), other))
    assert "nothing was moved" in done.log.warnings[-1] and done["SHIFT_EAST"] == 0
    assert ends(lines_of(done)) - ORIGIN == pytest.approx(other, abs=1e-6)
    assert done.layer("LINKS").featureCount() == 0


def test_a_bad_limit_is_refused():
    with pytest.raises(QgsProcessingException, match="MAX_SHIFT"):
        align(**pair(town(), town()), MAX_SHIFT=-1)


@needs_shared
@pytest.mark.parametrize("name", ["chicago", "copenhagen", "salt lake city"])
def test_real_layers_that_agree_are_not_moved(name):
    done = run("align", **PAIRS[name])
    assert done["SHIFT_EAST"] == done["SHIFT_NORTH"] == 0
    assert "The layers already agree, so nothing was moved." in done.log.info
