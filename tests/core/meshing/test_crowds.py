import pickle

import numpy as np
import pytest
import shapely
from flatnorm.core import Orientation, TooLargeError, compare, errors
from flatnorm.core.meshing.crowding import fewest_crossings
from shapes import rotated, scrambled

ROAD = [[(0, 0), (200, 0)]]


def tracks(count, length=200):
    """GPS tracks along the x axis: a fix every 20 m, with 3 m of noise."""
    fixes = np.column_stack([np.arange(0, length + 1, 20), np.zeros(length // 20 + 1)])
    return fixes + np.random.default_rng(0).normal(0, 3, (count, *fixes.shape))


def refusal(reference, candidate):
    with pytest.raises(TooLargeError) as caught:
        compare(reference, candidate)
    return pickle.loads(pickle.dumps(caught.value))


@pytest.mark.parametrize("road", [ROAD, [[(0, 900), (200, 900)]]], ids=["their road", "no road"])
def test_braided_tracks_run_one_way_however_they_were_drawn(road):
    expected = compare(road, tracks(15), 25, Orientation.AS_DIGITIZED).score
    drawn = scrambled(rotated(tracks(15), 70))
    assert compare(rotated(road, 70), drawn).score == pytest.approx(expected, abs=1e-3)


def test_a_crowd_of_tracks_is_named_and_not_sent_to_tiles(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VERTICES", 1000)
    lines = shapely.linestrings(tracks(40))
    a, b = shapely.STRtree(lines).query(lines, predicate="crosses")
    count = shapely.get_num_geometries(shapely.intersection(lines[a[a < b]], lines[b[a < b]])).sum()
    error = refusal(ROAD, lines)
    assert not error.tiles_help
    assert f"candidate cross each other about {round(count, -2):,} times" in str(error)
    assert "in a place 200 m across" in str(error)
    assert "MERGE_WITHIN" in str(error)
    assert "reference cross each other" in str(refusal(lines, ROAD))


def test_copies_of_a_few_tracks_are_no_crowd(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VERTICES", 1000)
    copies = tracks(2).repeat(40, axis=0)
    assert compare(ROAD, copies).score == pytest.approx(compare(ROAD, tracks(2)).score)


@pytest.mark.parametrize("spines", [1, 5, 30, 200, 5000])
def test_a_glance_at_a_comb_never_counts_too_many_crossings(spines):
    teeth = np.array([[(x, 0), (x, spines + 1)] for x in range(1, 5001)], float)
    across = np.array([[(0, y), (5001, y)] for y in range(1, spines + 1)], float)
    comb, crossings = np.concatenate([teeth, across]), 5000 * spines
    for seed in range(10):
        counted = fewest_crossings(np.random.default_rng(seed).permutation(comb))
        assert (crossings / 3 if spines == 5000 else 0) <= counted <= crossings


def test_a_large_crowd_is_counted_from_a_sample(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VERTICES", 50_000)
    rows = np.array([[(0, y), (300, y)] for y in np.arange(0.1, 300, 0.1)])
    message = str(refusal(rows, rows[..., ::-1]))
    assert "reference cross those of the candidate about 9,000,000 times" in message


def test_crossings_that_are_spread_out_can_be_tiled(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VERTICES", 500)
    rows = np.array([[(0, y), (100, y)] for y in range(10, 100, 10)])
    towns = np.concatenate([rows + 5000 * town for town in range(10)])
    error = refusal(towns, towns[..., ::-1])
    assert error.tiles_help and "vertices and crossings" in str(error)


def test_tracks_along_a_long_road_are_named_and_can_be_tiled(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VERTICES", 20_000)
    error = refusal(ROAD, tracks(25, length=10_000))
    assert error.tiles_help and "candidate cross each other" in str(error)
    assert "10,000 m across" in str(error)
