"""The library on GeoDataFrames gives the plugin's numbers."""

import pytest
from flatnorm import core
from layers import PAIRS, SAMPLE, run
from shapes import needs_shared

geopandas = pytest.importorskip("geopandas")
REAL = [pytest.param(PAIRS[x], marks=needs_shared, id=x) for x in ("blacksburg", "copenhagen")]


@pytest.mark.filterwarnings("ignore::flatnorm.core.FlatNormWarning")
@pytest.mark.parametrize("files", [SAMPLE, *REAL])
def test_the_numbers_are_the_same(files):
    frames = list(map(geopandas.read_file, files.values()))
    base_and_other = dict(zip(("BASE", "OTHER"), files.values()))
    for name, inputs, numbers in (
        ("compare", files | {"REGION_COUNT": 0}, "FLAT_NORM MISSING_LENGTH EXTRA_LENGTH"),
        ("merge", base_and_other, "ADDED_LENGTH JOIN_COUNT DOUBT_COUNT"),
    ):
        ours, theirs = getattr(core, name)(*frames), run(name, **inputs)
        for number in numbers.split():
            assert getattr(ours, number.lower()) == pytest.approx(theirs[number], rel=1e-4), number
