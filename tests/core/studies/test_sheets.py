"""Regions that share a sheet score as they do alone."""

import numpy as np
import pytest
from flatnorm.core import compare, hausdorff
from flatnorm.core.errors import silent
from flatnorm.core.geometry.segments import as_segments
from flatnorm.core.studies import region_scores
from shapes import random_pair, rotated, street_grid, walks


def score(pairs, scales, orientation=0):
    batch = [(as_segments(a), as_segments(b), None) for a, b in pairs]
    return region_scores.score_batch(batch, scales, orientation, silent)


@pytest.fixture
def never_alone(monkeypatch):
    monkeypatch.setattr(region_scores, "_score_alone", lambda *_: pytest.fail("not on the sheet"))


def test_strips_have_their_closed_forms(never_alone):
    gaps = [1, 7, 20, 60]
    pairs = [([[(0, 0), (400, 0)]], [[(0, gap), (400, gap)]]) for gap in gaps]
    for gap, (row,) in zip(gaps, score(pairs, [25])):
        assert row["flat_norm"] == pytest.approx(min(2 * gap + 400 * gap / 25, 800))
        assert (row["hausdorff"], row["ref_m"], row["cand_m"]) == pytest.approx((gap, 400, 400))


@pytest.mark.parametrize("orientation", [0, 1, 2])
def test_each_pair_scores_as_alone_at_every_scale(never_alone, orientation):
    # Of unlike sizes and far apart, so that each has a spacing of its own.
    pairs = [
        [[x * (0.4 + k / 4) + 1e5 * k for x in side] for side in random_pair(k)] for k in range(6)
    ]
    scales = [10, 25, 40, 6371]
    for pair, rows in zip(pairs, score(pairs, scales, orientation)):
        alone = [compare(*pair, scale, orientation).score for scale in scales]
        assert [row["score"] for row in rows] == pytest.approx(alone, abs=1e-6)
        assert rows[0]["hausdorff"] == pytest.approx(hausdorff(*pair).distance, abs=2e-3)


def test_a_pair_with_one_layer_or_none():
    line = [[(0, 0), (300, 0)]]
    rows = [row for (row,) in score([(line, []), ([], []), ([], line), (line, line)], [25])]
    np.testing.assert_allclose([row["score"] for row in rows], [1, np.nan, 1, 0])
    np.testing.assert_allclose([row["hausdorff"] for row in rows], [np.nan, np.nan, np.nan, 0])
    assert [row["score"] for (row,) in score([(line, []), (line, [])], [25])] == pytest.approx(
        [1, 1]
    )


@pytest.mark.parametrize(("size", "scale"), [(1e-4, 0.01), (1, 1e9), (1, 0.01)])
def test_what_no_sheet_could_hold_is_solved_alone(size, scale):
    pairs = [[[x * size for x in side] for side in random_pair(seed)] for seed in range(2)]
    alone = [compare(*pair, scale).score for pair in pairs]
    assert [row["score"] for (row,) in score(pairs, [scale])] == pytest.approx(alone, abs=1e-12)


def test_large_pairs_keep_their_places_among_small_ones():
    pairs = [random_pair(0), (street_grid(15), street_grid(15, noise=2)), random_pair(1)]
    alone = [compare(*pair).score for pair in pairs]
    assert [row["score"] for (row,) in score(pairs, [25])] == pytest.approx(alone, abs=1e-6)


@pytest.mark.parametrize("seed", [4, 26])
def test_long_straight_lines_score_the_same_however_they_lie(seed):
    """Their spans are alike, so their votes on direction tie unless something parts them."""
    rng = np.random.default_rng(seed)
    pair = [walks(rng, count=4, steps=2, extent=150, step=50) for _ in range(2)]
    scores = [compare(*(rotated(side, turn) for side in pair)).score for turn in (0, 57, 143, 229)]
    assert np.ptp(scores) < 1e-6
