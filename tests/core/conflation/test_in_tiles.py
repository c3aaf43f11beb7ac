"""Seams do not show, and it does not matter who solves the tiles."""

from collections import Counter

import numpy as np
import pytest
import shapely
from flatnorm import core
from flatnorm.core.geometry import partition
from flatnorm.core.geometry.partition import Partition, holds
from flatnorm.core.geometry.segments import as_segments
from offsets import thinned, town, warped
from routers import route
from shapes import along

TILES = {"tile_size": 400}


def paired(result):
    lengths = Counter()
    for *pair, length in zip(*(result.matches[x] for x in ("ref_id", "cand_id", "ref_m"))):
        lengths[tuple(pair)] += length
    return dict(lengths)


@pytest.mark.parametrize("area", [None, shapely.Point(500, 500).buffer(450)], ids=["all", "area"])
def test_tiles_give_the_matches_of_one_solve(area):
    layers = town(10), warped(thinned(town(10)), 14)
    whole, tiled = (core.match(*layers, area=area, **options) for options in ({}, TILES))
    assert paired(tiled) == pytest.approx(paired(whole), abs=0.5)
    assert tiled.status["change"].tolist() == whole.status["change"].tolist()
    assert tiled.reference_matched == pytest.approx(whole.reference_matched, abs=1e-3)


def test_a_feature_across_many_seams_has_one_stretch_one_value_and_its_total():
    target = [[(0, 0), (1300, 700)], [(1300, 700), (3900, 2100)]]
    source = [[(3900, 2103), (0, 3)]]
    assert core.match(target, source, **TILES).matches["ref_id"].tolist() == [0, 1]
    rules = {"count": core.Rule.TOTAL}
    moved = core.transfer(
        target, source, {"name": ["A"], "count": [90]}, field_rules=rules, **TILES
    )
    assert moved.values["name"].tolist() == ["A", "A"] and not len(moved.unused)
    assert moved.values["count"] == pytest.approx([30, 60], abs=0.1)


def test_a_street_across_seams_is_added_once_and_joined():
    base = [along(0, 0, 2000), along(1500, 0, 2000)]
    other = [[(0, y), (900, y), (2000, y)] for y in (1, 1501)] + [[(900, 1), (900, 1501)]]
    result = core.merge(base, other, **TILES)
    assert (len(result.added), result.join_count) == (1, 2)
    assert route(result.output.geometries, (0, 0), (0, 1500)) == pytest.approx(3300, abs=1)


def test_a_tile_with_one_layer_only_is_unpaired_and_a_larger_scale_is_still_suggested():
    result = core.match([along(0), along(9000)], [along(2), along(-9000)], **TILES)
    assert (result.reference_matched, result.candidate_matched) == pytest.approx((0.5, 0.5))
    far = [[along(y + gap, 0, 3000) for y in (0, 900, 1800)] for gap in (0, 70)]
    assert core.match(*far, align=False, **TILES).suggested_scale == 100


def test_workers_change_nothing():
    layers = town(6), warped(thinned(town(6)), 5)
    here, there = (core.match(*layers, **TILES, workers=count).matches for count in (1, 2))
    for name, column in here.fields.items():
        assert column.tolist() == pytest.approx(there[name].tolist(), abs=0.05), name


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(partition, "_ONE_SOLVE", 5000)
    monkeypatch.setattr(partition, "_TILE", 5000)


def test_large_layers_turn_to_tiles_of_even_work_that_hold_every_point(small_limits):
    layers = [as_segments(town(40))] * 2
    tiles = Partition.of(layers, 25, 0, lambda done: None)
    points = np.random.default_rng(0).normal(2000, 3000, (999, 2))
    assert len(tiles) >= 6 and (sum(holds(box, points) for box in tiles.boxes) == 1).all()
    middles = layers[0].xy.mean(axis=1)
    for box, (rows, _) in zip(tiles.boxes, tiles.members(layers, 100)):
        assert (
            set(np.flatnonzero(holds(box, middles))) <= set(rows) and len(rows) < len(middles) / 2
        )


@pytest.mark.parametrize("mode", list(core.AlignMode))
def test_the_offset_of_large_layers_is_continuous(small_limits, mode):
    true = town(30)
    given = warped(true, 20) if mode == core.AlignMode.SMOOTH else true + np.array([12, -7])
    result = core.align(true, given, mode=mode)
    moved = shapely.get_coordinates([shapely.get_point(result.lines, k) for k in (0, -1)])
    assert np.median(np.linalg.norm(moved - true.swapaxes(0, 1).reshape(-1, 2), axis=1)) < 0.5
    walk = np.linspace((0, 100), (3000, 2900), 4000)
    assert np.abs(np.diff(result._found.field.at(walk), axis=0)).max() < 0.05
    assert len(getattr(result._found.field, "tiles", ())) > 1 or mode == core.AlignMode.ONE_SHIFT
    assert core.match(true, given).reference_matched > 0.99


@pytest.mark.parametrize(
    ("size", "words"), [(-1, "tile size must be a positive"), (1, "TILE_SIZE")]
)
def test_a_bad_tile_size_is_refused(size, words):
    with pytest.raises(core.FlatNormError, match=words):
        core.match([along(0)], [along(1)], tile_size=size)
