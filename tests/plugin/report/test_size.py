"""The file stays small whatever the input, and says when that cost detail."""

import numpy as np
import pytest
import shapely
from flatnorm.core.errors import silent
from flatnorm.core.geometry.features import Features
from flatnorm.plugin.report.explorer import fitting
from flatnorm.plugin.report.explorer.layers import InputLines, Items, Key, Pen
from flatnorm.plugin.report.explorer.packing import as_json
from flatnorm.plugin.report.explorer.sketching import Frame, sketch
from flatnorm.plugin.styling import palette
from layers import PAIRS, pair, run
from shapes import needs_shared

WINDOW = np.array([4000, 4000, 4400, 4400])
FRAME = Frame(np.zeros(2), 0.01, WINDOW[None], silent)


def wandering(count, vertices=12, seed=0):
    rng = np.random.default_rng(seed)
    moves = rng.normal(0, 3, (count, vertices, 2)) + rng.normal(0, 12, (count, 1, 2))
    return rng.uniform(0, 10_000, (count, 1, 2)) + moves.cumsum(axis=1)


def batches(lines):
    return [Features(part, {"id": np.arange(len(part))}) for part in np.array_split(lines, 5)]


def test_a_sketch_is_as_near_as_it_says_and_exact_in_the_windows():
    lines = shapely.linestrings(wandering(3000))
    drawn = sketch(batches(lines), 60_000, FRAME)
    assert drawn.step > 1
    vertices = shapely.points(shapely.get_coordinates(lines))
    tree = shapely.STRtree(np.append(drawn.exact, drawn.coarse))
    gaps = tree.query_nearest(vertices, return_distance=True, all_matches=False)[1]
    assert np.quantile(gaps, 0.99) < 2 * drawn.step
    inside = shapely.intersects(shapely.box(*WINDOW), vertices)
    assert inside.sum() > 20 and gaps[inside].max() == 0


@pytest.mark.parametrize("size", [60_000, 300_000])
def test_any_layers_fit(monkeypatch, size):
    monkeypatch.setattr(fitting, "MAP_SIZE", size)
    lines = shapely.linestrings(wandering(3000))

    def items(name, shape, geometries):
        key, ranks = Key(name, name, Pen(shape, "red")), np.arange(len(geometries))
        return Items(key, geometries, [], lambda which: [["東" * 300]] * len(which), ranks)

    layers = [
        items("few", "line", lines[:3]),
        items("many", "line", lines),
        items("one long", "line", shapely.linestrings(wandering(1, 60_000))),
        items("areas", "area", shapely.buffer(lines[:1000], 5)),
        items("points", "circle", shapely.centroid(lines)),
        InputLines(Key("network", "network", Pen("line", "grey")), batches(lines), lambda ids: {}),
    ]
    fitted = fitting.fit(layers, FRAME)
    assert size / 2 < len(as_json([each.data for each in fitted])) < 1.02 * size
    assert [bool(each.loss) for each in fitted] == [False, *[True] * 5]
    assert all(each.data["ranks"][0] == 0 for each in fitted[:-1])


def test_a_simplified_map_says_so_and_still_works(reader, tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "MAP_SIZE", 40_000)
    lines = wandering(500)
    inputs = pair(lines, lines[200:])
    done = run("compare", "CHANGES", **inputs, REGION_COUNT=0, REPORT=str(tmp_path / "r.html"))
    reader.open(tmp_path / "r.html")
    count = done.layer("CHANGES").featureCount()
    assert f"of {count} have details" in reader.text(".simplified")
    assert len(reader.painted(palette.MISSING)) > 500
    reader.click("a[href='#rank-30']")
    assert reader.details()["Rank"] == "30"


@needs_shared
def test_salt_lake_city_is_whole_in_under_ten_megabytes(reader, tmp_path):
    run("compare", **PAIRS["salt lake city"], REGION_COUNT=9, REPORT=str(tmp_path / "r.html"))
    assert (tmp_path / "r.html").stat().st_size < 10e6
    reader.open(tmp_path / "r.html", at="#rank-1")
    assert reader.texts(".simplified") == [] and len(reader.texts(".places li")) == 30
    assert reader.details()["Rank"] == "1" and reader.metres_a_pixel() < 10
