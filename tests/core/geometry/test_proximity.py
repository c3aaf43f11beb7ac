import numpy as np
import pytest
import shapely
from flatnorm.core.geometry.near_points import Targets, close_points
from flatnorm.core.geometry.proximity import near_pairs
from scipy.spatial import cKDTree


def segments(kind, rng):
    starts = rng.uniform(0, 1000, (12_000, 1, 2))
    steps = rng.normal(0, 1, starts.shape) * 10 ** rng.uniform(-2, 1.5, (len(starts), 1, 1))
    xy = starts + steps * [[0], [1]]
    return {
        "mixed lengths": xy,
        "on a lattice": xy.round(-1),
        "one row": xy[:600] * [1, 0],
        "one column": xy[:600] * [0, 1],
        "one spot": xy[:400] * 0,
        "an outlier": np.concatenate([xy, xy[:1] + 1e9]),
    }[kind]


@pytest.mark.parametrize(("share", "reach"), [(1, 0), (0.5, 2), (0.02, 2), (0, 2)])
@pytest.mark.parametrize(
    "kind", ["mixed lengths", "on a lattice", "one row", "one column", "one spot", "an outlier"]
)
def test_near_pairs_are_those_of_an_r_tree_once_each(kind, share, reach):
    rng = np.random.default_rng(0)
    xy = segments(kind, rng)
    wanted = rng.random(len(xy)) < share
    boxes = shapely.box(*(xy.min(axis=1) - reach / 2).T, *(xy.max(axis=1) + reach / 2).T)
    a, b = shapely.STRtree(boxes).query(boxes)
    expected = (a * len(xy) + b)[wanted[a] & ((a < b) | ~wanted[b])]
    found = [key for a, b in near_pairs(xy, wanted, reach) for key in (a * len(xy) + b).tolist()]
    assert sorted(found) == sorted(expected.tolist())


@pytest.mark.parametrize("reach", [0.5, 8, 40])
def test_targets_within_reach(reach):
    rng = np.random.default_rng(0)
    points, chosen = rng.uniform(0, 1000, (20_000, 2)), rng.random(20_000) < 0.1
    others = points + rng.normal(0, reach, points.shape)
    distance, index = cKDTree(points[chosen]).query(others)
    targets = Targets(points, chosen)
    assert (targets.any_within(others, reach) == (distance < reach)).all()
    expected = np.where(distance < reach, np.flatnonzero(chosen)[index], -1)
    assert (targets.nearest(others, 2, reach)[:, 0] == expected).all()


def test_close_points():
    points = np.random.default_rng(0).uniform(0, 1000, (3000, 2)) * [1, 0.001]
    wanted = np.arange(len(points)) < 1000
    pairs = set(map(tuple, np.sort(close_points(points, wanted, 0.1)).tolist()))
    assert pairs and pairs == {(a, b) for a, b in cKDTree(points).query_pairs(0.1) if wanted[a]}
