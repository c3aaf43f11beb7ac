import pytest
import shapely
from flatnorm.core import LooseEndsError, Orientation, area_between
from flatnorm.core.shapes.least_area import total_area
from shapes import ring


def test_area_between():
    straight, wave = [(0, 0), (200, 0)], [(200, 0), (150, -10), (50, 10), (0, 0)]
    patches = area_between(straight, wave)
    assert (list(patches["area_m2"]), set(patches["kind"])) == (
        pytest.approx([500, 500]),
        {"between"},
    )
    outer, inner = (shapely.Polygon(ring(r)).area for r in (20, 10))
    assert total_area(area_between(ring(20), ring(10)[::-1])) == pytest.approx(outer - inner)
    opposed = area_between(ring(20), ring(10)[::-1], Orientation.AS_DIGITIZED)
    assert total_area(opposed) == pytest.approx(outer + inner)


def test_loose_ends_are_located():
    with pytest.raises(LooseEndsError) as error:
        area_between([(0, 0), (200, 0)], [(0, 0), (200, 7)])
    assert sorted(error.value.points.tolist()) == [[200, 0], [200, 7]]
