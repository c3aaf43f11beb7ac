import numpy as np
import pytest
from flatnorm.core import compare
from flatnorm.core.errors import silent
from flatnorm.core.geometry.segments import as_segments
from flatnorm.core.studies.scale_sweep import GapSample, filling_scale, suggest_scales, sweep_table
from shapes import street_grid


def advice(reference, candidate, scales=None):
    layers = as_segments(reference), as_segments(candidate)
    gaps = GapSample.between(*layers)
    scales = scales or suggest_scales(gaps)
    return filling_scale(sweep_table(*layers, scales, 0, None, silent), gaps)


def parallel_lines(offsets):
    return [[(0, 100 * row + y), (1000, 100 * row + y)] for row, y in enumerate(offsets)]


@pytest.mark.parametrize(("near", "far", "count"), [(0.03, 5, 2), (0.005, 20, 1), (0, 1, 3)])
def test_the_advice_reaches_the_wider_gaps_of_a_few_lines(near, far, count):
    layers = parallel_lines([0] * 10), parallel_lines([near] * (10 - count) + [far] * count)
    scale = advice(*layers)
    assert far / 2 < scale <= 2 * far
    assert compare(*layers, scale).missing_length == 0


def test_scales_that_stop_short_of_the_wider_gaps_get_no_advice():
    layers = parallel_lines([0] * 10), parallel_lines([0.03] * 8 + [5] * 2)
    assert advice(*layers, [0.01, 0.05, 0.1, 0.5, 1]) is None


def test_absent_streets_are_not_gaps():
    gone = np.random.default_rng(0).random((2, 144)) < 0.1
    assert advice(street_grid(8)[~gone[0]], street_grid(8, noise=0.5)[~gone[1]]) <= 2
