import json

import numpy as np
import pytest
import shapely
from flatnorm.benchmarks.rivals import highs
from flatnorm.core import (
    Orientation,
    compare,
    decompose,
    sweep,
)
from invariants import assert_sound
from shapes import SHARED, needs_shared, random_pair, ring, rotated

LINE = [(0, 0), (100, 0)]


FAR = [(0, 900), (100, 900)]


@pytest.mark.parametrize("seed", range(12))
def test_value_is_the_linear_programs(seed):
    result = compare(*random_pair(seed), scale=[5, 25, 300, 6371][seed % 4], orientation=seed % 3)
    assert_sound(result)
    assert result.flat_norm == pytest.approx(
        highs(result.complex, result.chain, 1 / result.scale), 1e-7
    )


@pytest.mark.parametrize("orientation", Orientation)
@pytest.mark.parametrize("seed", range(3))
def test_identity_symmetry_and_monotonicity(seed, orientation):
    a, b = random_pair(seed)
    assert compare(a, a, orientation=orientation).flat_norm == 0
    scores = [r.score for r in sweep(a, b, [1, 3, 10, 25, 80, 400], orientation)]
    assert scores[0] <= 1 and scores == sorted(scores, reverse=True) and scores[-1] > 0
    assert compare(b, a, 25, orientation).score == pytest.approx(scores[3], abs=1e-9)


@pytest.mark.parametrize("degrees", [0, 17, 90, 201])
@pytest.mark.parametrize(
    ("reference", "candidate", "expected"),
    [
        ([LINE], [[(100, 4), (0, 4)]], 400 / 25 + 8),
        ([[(0, 0), (1, 200)]], [[(1, 0), (0, 200)]], 100 / 25 + 2),
        ([ring(20)], [ring(22)[::-1]], 30 * np.sin(np.pi / 30) * (22**2 - 20**2) / 25),
        ([[(0, 0), (500, 0)], [(500, 10), (0, 10)], FAR], [FAR], 1000),
        ([[(0, 0), (500, 0), (500, 10), (0, 10)], FAR], [FAR], 1010),
        ([[(0, 0), (500, 0), (500, 40), (0, 40)], FAR], [FAR], 1040),
    ],
    ids=["strip", "upright", "small rings", "dual carriageway", "hairpin", "wide hairpin"],
)
def test_closed_forms(reference, candidate, expected, degrees):
    result = compare(rotated(reference, degrees), rotated(candidate, degrees))
    assert result.flat_norm == pytest.approx(expected, rel=0.005)


@needs_shared
@pytest.mark.parametrize("degrees", [0, 29, 90, 143, 270])
def test_shared_cases(degrees):
    for case in json.loads((SHARED / "cases.json").read_text()):
        layers = (rotated(case[name], degrees) for name in ("reference", "candidate"))
        found = compare(*layers, case["scale"]).flat_norm
        assert found == pytest.approx(case["flat_norm"], rel=0.005, abs=0.02), case["name"]


def test_sweep_gives_what_compare_gives():
    pair, scales = random_pair(4), [4, 14, 20, 25, 26, 200]
    assert [r.flat_norm for r in sweep(*pair, scales)] == pytest.approx(
        [compare(*pair, s).flat_norm for s in scales]
    )


def test_obstacles():
    pair = [[(0, 0), (400, 0)]], [[(0, 10), (400, 10)]]
    wall = [shapely.box(-500, 4, 250, 6), shapely.Polygon([(200, 4), (900, 6), (900, 4), (200, 6)])]
    assert compare(*pair, obstacles=wall).score == pytest.approx(1)
    hut = compare(*pair, obstacles=shapely.box(100, 4, 102, 6))
    assert hut.flat_norm == pytest.approx((4000 - 4) / 25 + 20 + 8)
    assert_sound(hut)
    lake = shapely.box(-50, -50, 500, 50)
    assert compare(*pair, obstacles=lake).flat_norm == pytest.approx(800)
    assert compare(pair[0], pair[0], obstacles=lake).completeness == 1
    island = lake.difference(shapely.box(-5, -5, 405, 15))
    assert compare(*pair, obstacles=island).flat_norm == pytest.approx(180)


def test_decompose_removes_detail_below_the_scale():
    result = decompose([ring(10), ring(200, centre=(500, 0))])
    assert list(result.patches["area_m2"]) == pytest.approx([shapely.Polygon(ring(10)).area])
    assert result.residual_length == pytest.approx(shapely.LineString(ring(200)).length)


@pytest.mark.parametrize("factor", [1e-6, 1e4])
def test_any_unit_works(factor):
    result = compare(np.array(LINE) * factor, np.array([(0, 4), (100, 4)]) * factor, 25 * factor)
    assert result.flat_norm == pytest.approx(24 * factor)


@pytest.mark.parametrize(("scale", "expected"), [(1e-9, 200), (1e-200, 200), (1e12, 8), (1e200, 8)])
def test_extreme_scales(scale, expected):
    assert compare(LINE, [(0, 4), (100, 4)], scale).flat_norm == pytest.approx(expected)


def test_progress_can_cancel():
    def cancel(done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(*random_pair(0), progress=cancel)
