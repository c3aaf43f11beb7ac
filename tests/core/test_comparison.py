import json

import numpy as np
import pytest
import shapely
from flatnorm.benchmarks.rivals import highs
from flatnorm.core import (
    FlatNormError,
    Orientation,
    TooLargeError,
    compare,
    decompose,
    errors,
    sweep,
)
from invariants import assert_sound, fuzz
from shapes import EDITS, SHARED, needs_shared, random_pair, ring, rotated, street_grid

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


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("seed", range(3))
def test_aligned_score_ignores_how_lines_were_drawn(seed, edit):
    pair = random_pair(seed)
    assert compare(*EDITS[edit](*pair)).score == pytest.approx(compare(*pair).score, abs=1e-3)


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


def test_the_other_orientations():
    leaning = [[(0, 0), (1, 200)]], [[(1, 0), (0, 200)]]
    assert compare(*leaning, 25, Orientation.LEFT_TO_RIGHT).score > 0.98
    assert compare(*leaning, 25, Orientation.AS_DIGITIZED).flat_norm == pytest.approx(6)
    opposed = compare([LINE], [LINE[::-1]], 25, Orientation.AS_DIGITIZED)
    assert sorted(opposed.residual["kind"]) == ["extra", "missing"]
    twice = compare([LINE, LINE, FAR], [FAR], 25, Orientation.AS_DIGITIZED)
    assert (twice.flat_norm, list(twice.residual["count"])) == (200, [2])


def test_overhang_is_unmatched_and_named():
    result = compare([FAR, [(0, 0), (1000, 0)]], [[(300, 5), (700, 5)], FAR], 50)
    assert list(result.reference_scores.matched) == pytest.approx([1, 0.4])
    assert list(result.candidate_scores.offset) == pytest.approx([5, 0])
    found = sorted(zip(result.residual["kind"], result.residual["source_id"]), key=lambda r: r[0])
    assert found == [("connector", None)] * 2 + [("missing", 1)] * 2
    assert list(result.patches["kind"]) == ["between"]


def test_a_run_ends_where_its_source_line_does():
    result = compare([[(0, 0), (33, 0)], [(33, 0), (100, 0)], FAR], [FAR])
    lengths = dict(zip(result.residual["source_id"], result.residual["length_m"]))
    assert lengths == pytest.approx({0: 33, 1: 67})


def test_a_winding_line_with_no_partner_is_wholly_unmatched():
    x = np.linspace(0, 600, 61)
    result = compare([FAR], [FAR, np.column_stack([x, np.abs(x % 200 - 100)])])
    assert list(result.candidate_scores.matched) == [1, 0]
    assert set(result.patches["kind"]) == {"shortcut"}
    assert set(result.residual["kind"]) == {"extra"}
    assert set(result.residual["source_id"]) == {1}


def test_deleted_streets_are_found():
    streets, moved = street_grid(12), street_grid(12, noise=1)
    deleted = np.random.default_rng(1).random(len(moved)) < 0.1
    assert ((compare(streets, moved[~deleted], 10).reference_scores.matched < 0.5) == deleted).all()


def test_sweep_gives_what_compare_gives():
    pair, scales = random_pair(4), [4, 14, 20, 25, 26, 200]
    assert [r.flat_norm for r in sweep(*pair, scales)] == pytest.approx(
        [compare(*pair, s).flat_norm for s in scales]
    )


def test_area_clips_both_layers():
    area = shapely.Polygon([(20, -50), (80, -50), (80, 50), (50, 60), (20, 50)])
    result = compare([LINE], [[(0, 4), (100, 4)]], area=area)
    assert (result.reference_length, result.flat_norm) == pytest.approx((60, 60 * 4 / 25 + 8))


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


def test_input_forms_agree():
    forms = [
        LINE,
        [LINE],
        np.array([LINE]),
        shapely.LineString([(0, 0, 5), (0, 0, 5), (100, 0, 9)]),
        [None, shapely.MultiLineString([[(0, 0), (40, 0)], [(40, 0), (100, 0)]])],
    ]
    assert [compare(form, [(0, 4), (100, 4)]).flat_norm for form in forms] == pytest.approx(
        [24] * 5
    )
    assert (compare([], []).score, compare([LINE], []).score) == (0, 1)


@pytest.mark.parametrize("factor", [1e-6, 1e4])
def test_any_unit_works(factor):
    result = compare(np.array(LINE) * factor, np.array([(0, 4), (100, 4)]) * factor, 25 * factor)
    assert result.flat_norm == pytest.approx(24 * factor)


@pytest.mark.parametrize(("scale", "expected"), [(1e-9, 200), (1e-200, 200), (1e12, 8), (1e200, 8)])
def test_extreme_scales(scale, expected):
    assert compare(LINE, [(0, 4), (100, 4)], scale).flat_norm == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([(0, 0), (np.nan, 1)], LINE), "reference has a coordinate that is not finite"),
        ((LINE, shapely.Point(0, 0)), "candidate is a Point"),
        ((LINE, 7), "candidate must be"),
        ((LINE, LINE, 0), "scale must be a positive"),
        ((LINE, LINE, np.nan), "scale must be a positive"),
        ((LINE, LINE, 25, 3), "orientation"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(FlatNormError, match=message):
        compare(*arguments)


def test_the_size_limit_counts_crossings_and_added_vertices(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VERTICES", 500)
    rows = [[(0, y), (99, y)] for y in range(1, 30)]
    with pytest.raises(TooLargeError, match="crossings"):
        compare(rows, np.array(rows)[..., ::-1])
    with pytest.raises(TooLargeError, match="added"):
        compare([(0, 0), (9000, 0)], [(0, 30), (9000, 30)])


def test_progress_can_cancel():
    def cancel(done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(*random_pair(0), progress=cancel)


@pytest.mark.parametrize("seed", range(150))
def test_hostile_segments(seed):
    fuzz(seed)
