import numpy as np
import pytest
import shapely
from flatnorm.core import (
    FlatNormError,
    compare,
)

LINE = [(0, 0), (100, 0)]


def test_area_clips_both_layers():
    area = shapely.Polygon([(20, -50), (80, -50), (80, 50), (50, 60), (20, 50)])
    result = compare([LINE], [[(0, 4), (100, 4)]], area=area)
    assert (result.reference_length, result.flat_norm) == pytest.approx((60, 60 * 4 / 25 + 8))


def test_input_forms_agree():
    forms = [
        LINE,
        [LINE],
        np.array([LINE]),
        shapely.LineString([(0, 0, 5), (0, 0, 5), (100, 0, 9)]),
        [None, shapely.MultiLineString([[(0, 0), (40, 0)], [(40, 0), (100, 0)]])],
    ]
    assert [compare(form, [(0, 4), (100, 4)]).flat_norm for form in forms] == pytest.approx(
        [24] * 5
    )
    assert (compare([], []).score, compare([LINE], []).score) == (0, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([(0, 0), (np.nan, 1)], LINE), "reference has a coordinate that is not finite"),
        ((LINE, shapely.Point(0, 0)), "candidate is a Point"),
        ((LINE, 7), "candidate must be"),
        ((LINE, LINE, 0), "scale must be a positive"),
        ((LINE, LINE, np.nan), "scale must be a positive"),
        ((LINE, LINE, 25, 3), "orientation"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(FlatNormError, match=message):
        compare(*arguments)
