from dataclasses import astuple

import numpy as np
import pytest
from flatnorm.core.errors import silent
from flatnorm.core.geometry.segments import Segments, as_segments
from flatnorm.core.pipeline.steps import Settings, compare_and_summarise
from flatnorm.core.pipeline.summary import Summary
from flatnorm.core.preparing.islands import split_apart
from shapes import street_grid


def towns(gap):
    """Three towns in a row. The candidate lacks a street in each, and all of the last town."""
    shifts = [np.array([k * (400 + gap), 0]) for k in range(3)]
    reference = np.concatenate([street_grid(4) + shift for shift in shifts])
    candidate = np.concatenate([street_grid(4, noise=2)[1:] + shift for shift in shifts[:2]])
    return Segments(reference, np.arange(len(reference)) % 7), as_segments(candidate)


def test_the_parts_add_up_to_the_whole():
    layers, settings = towns(gap=500), Settings(25, 0, {"scores", "residual", "patches"})
    parts = split_apart(*layers, 25, part=40)
    assert sorted(len(candidate) for _, candidate in parts) == [0, 39, 39]
    whole, *each = (
        compare_and_summarise(x, None, settings, None, silent) for x in [layers, *parts]
    )
    joined = Summary.join(each)
    assert astuple(joined.totals) == pytest.approx(astuple(whole.totals), rel=1e-3, abs=0.01)
    assert joined.scores[0].matched == pytest.approx(whole.scores[0].matched, abs=1e-3)
    assert joined.layers["patches"]["cost_m"].sum() == pytest.approx(joined.totals.patch_area / 25)


@pytest.mark.parametrize(("gap", "scale"), [(99, 25), (500, 130)])
def test_lines_within_reach_stay_together(gap, scale):
    assert len(split_apart(*towns(gap), scale, part=40)) == 1
