"""Results draw themselves in the plugin's colours."""

import numpy as np
import pytest
from flatnorm import core
from flatnorm.core.wording import palette
from frames import frame
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from offsets import town

pytestmark = pytest.mark.filterwarnings("ignore::flatnorm.core.FlatNormWarning")
LINES = town(5)
REFERENCE, CANDIDATE = frame(LINES[1:], "EPSG:4326", k=range(59)), frame(LINES[:-1] + 1)


def colour_at(result, shape):
    """Of the pixel at the middle of a line in the reference's CRS."""
    canvas = FigureCanvasAgg(Figure(dpi=200))
    axes = result.plot(canvas.figure.subplots())
    for number in axes.texts:
        number.set_visible(False)
    axes.get_legend().set_visible(False)
    canvas.draw()
    x, y = axes.transData.transform(shape.centroid.coords[0])
    return np.asarray(canvas.buffer_rgba())[-int(y) - 1, int(x), :3] / 255


def test_each_kind_is_drawn_where_it_lies():
    compared, merged = core.compare(REFERENCE, CANDIDATE), core.merge(REFERENCE, CANDIDATE)
    extra, missing = CANDIDATE.to_crs(REFERENCE.crs).geometry[0], REFERENCE.geometry[58]
    for result, shape, colour in (
        (compared, missing, palette.MISSING),
        (compared, extra, palette.EXTRA),
        (merged.result, merged.geometry.iloc[-1], palette.MADE),
    ):
        assert colour_at(result, shape) == pytest.approx(to_rgb(colour), abs=0.02)


@pytest.mark.parametrize("name", ["match", "align", "connectivity", "hausdorff", "score_regions"])
def test_every_result_has_a_verdict_a_map_and_a_table(name):
    result = getattr(core, name)(REFERENCE, CANDIDATE)
    axes = result.plot(Figure().subplots())
    west, south, east, north = REFERENCE.total_bounds
    assert axes.viewLim.contains((west + east) / 2, (south + north) / 2)
    assert axes.viewLim.width < 3 * (east - west)
    assert repr(result).endswith(".") and result.to_geopandas().crs == REFERENCE.crs
