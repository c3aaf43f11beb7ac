"""Pairs whose true matches are known, against the nearest-line rival."""

import numpy as np
import pytest
import shapely
from flatnorm.core import match
from offsets import town
from shapes import needs_shared

pytest.importorskip("osgeo", reason="the labelled pairs are read with GDAL")

from flatnorm.benchmarks import labelled


def score(case):
    links = match(case.reference, case.candidate).matches
    return case.score(labelled.Pairs(links["ref_id"], links["cand_id"], links["ref_m"]))


@needs_shared
@pytest.mark.parametrize("read", [labelled.rail, labelled.washington])
def test_no_worse_than_the_nearest_line_even_when_shifted(read):
    case = read()
    rival = max(case.score(labelled.nearest_line(case, reach))[2] for reach in (10, 25, 50))
    ours = score(case)[2]
    assert ours >= rival > 0.9 and score(case.shifted(-18, 24))[2] >= ours - 0.01


def test_a_recut_and_warped_town():
    assert np.min(score(labelled.recut(shapely.linestrings(town()), 25))) > 0.98
