"""``join=2``: lines on different levels do not join."""

import numpy as np
import pytest
import shapely
from flatnorm.core.routing.measures import connectivity
from shapes import ring, street_grid

NAN = float("nan")
ROAD = [(0, 0, 0), (100, 0, 0), (200, 0, 0)]
SLOPE = [(0, 0, 0), (200, 0, 20)]
AREAS = [None, shapely.box(20, -50, 170, 50), shapely.Polygon(np.add(ring(60), (110, 0)))]


def over(z):
    return [(100, -70, z), (100, 0, z), (100, 70, z)]


def side(z, y=0):
    return [(100, 70, 0), (100, y, z)]


#: Lines, and into how many components they fall.
CASES = {
    "a bridge with a shared vertex": ([ROAD, over(6)], 2),
    "a tunnel": ([ROAD, over(-2.01)], 2),
    "just 2 m": ([np.add(ROAD, (0, 0, 2.4)), over(4.4)], 1),
    "a bridge that is split above the road": ([SLOPE, over(16)[:2], over(16)[1:]], 2),
    "a level crossing with no shared vertex": ([SLOPE, over(10)[::2]], 2),
    "an end on a slope": ([SLOPE, side(11.5)], 1),
    "an end below a slope": ([SLOPE, side(0)], 2),
    "a loose end at a slope": ([SLOPE, side(9, 0.005)], 1),
    "a loose end above a slope": ([SLOPE, side(20, 0.005)], 2),
    "a slope keeps its own Z": ([[(0, 0, 1.9), (0, 9, 1.9)], ROAD[::2], side(-1.9)], 1),
    "a step between two levels": ([ROAD, over(3), [(100, 0, 1.5), (150, 40, 0)]], 1),
    "no Z": ([ROAD, [xyz[:2] for xyz in over(6)]], 1),
    "NaN": ([ROAD, over(NAN)], 1),
    "a Shapefile's no data": ([ROAD, over(-1e39)], 1),
    "NaN at a segment's other end": ([[(0, 0, NAN), *ROAD[1:]], over(6)], 2),
    "NaN between two levels": ([ROAD, over(6), [(100, 0, NAN), (150, 40, NAN)]], 2),
    "a lift": ([ROAD, over(6), [(100, 0, 0), (100, 0, 6)]], 1),
    "a drop within a line": ([[(0, 0, 9), (100, 0, 9), *ROAD[1:]]], 1),
    "a drop onto a slope": ([SLOPE, [*side(30), (100, 0, 10)]], 1),
    "two decks": ([ROAD, np.add(ROAD, (0, 0, 6))], 2),
    "two decks, cut elsewhere": ([ROAD, [(30, 0, 6), (160, 0, 6)]], 2),
    "a line drawn twice": ([ROAD, [(160, 0, 1), (30, 0, 1)]], 1),
}


@pytest.mark.parametrize("area", AREAS, ids=["whole", "box", "disc"])
@pytest.mark.parametrize("name", CASES)
def test_what_joins(name, area):
    lines, count = CASES[name]
    with np.errstate(invalid="ignore"):
        shapes = [shapely.LineString(line).reverse() for line in lines[::-1]]
    result = connectivity(lines, shapes, join=2, area=area)
    assert [side.diagnosis.components for side in result.directions] == [count, count]
    assert (result.apls, len(result.breaks)) == (pytest.approx(1), 0)


def test_a_loop_ramp_passes_over_itself():
    ramp = [(0, 0, 0), (100, 0, 0), (160, 0, 2), (160, 60, 4), (100, 60, 6), *over(6)[1::-1]]
    flat = [xyz[:2] for xyz in ramp]
    found = connectivity([ramp], [flat], join=2).breaks
    assert (list(found["kind"]), list(found["detour_m"])) == (["false_join"], [240])


def test_a_wrong_z_is_a_break_only_when_z_is_used():
    level, raised = [ROAD, over(0)], [ROAD, over(6)]
    found = connectivity(level, raised, join=2).breaks
    assert (list(found["kind"]), list(found["cut_off_m"])) == (["broken"], [140])
    assert found.geometries[0].wkt == "POINT (100 0)"
    assert all(connectivity(level, raised, join=join).apls == 1 for join in (0, 1))


@pytest.mark.parametrize("z", [None, 0, NAN])
def test_one_level_scores_as_without_z(z):
    flat = street_grid(5, 1, noise=9), street_grid(5, 1, noise=9)[7:] + 0.5
    lines = flat if z is None else [np.insert(x, 2, z, axis=2) for x in flat]
    assert connectivity(*lines, join=2).apls == connectivity(*flat).apls < 1
    assert connectivity([], lines[0], join=2).apls == 0
