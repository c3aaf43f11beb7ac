"""Merging near copies, keeping to the common ground and aligning, through ``compare``."""

import numpy as np
import pytest
import shapely
from flatnorm.core import FlatNormError, Orientation, compare
from shapes import street_grid

STREET = np.column_stack([np.linspace(0, 1000, 21), 40 * np.sin(np.linspace(0, 3, 21))])


def routes(count=10, noise=0.05):
    return list(STREET + np.random.default_rng(0).normal(0, noise, (count, *STREET.shape)))


def test_routes_that_differ_by_rounding_count_once():
    assert compare([STREET], routes()).score > 0.75
    result = compare([STREET], routes(), merge_within=0.5)
    assert result.score < 0.002
    assert result.candidate_length == pytest.approx(result.reference_length, rel=0.002)
    assert len(result.changes) == 0
    assert list(result.candidate_scores.matched) == pytest.approx([1] * 10, abs=0.01)


def test_a_copy_two_millimetres_away_counts_once():
    lines = [[(0, 0), (1000, 0)], [(1000, 0.002), (0, 0.002)]]
    assert compare(lines[:1], lines, merge_within=0.01).score == pytest.approx(0, abs=1e-4)
    assert compare(lines[:1], lines, merge_within=0.001).score == pytest.approx(1 / 3, abs=1e-3)


def test_merging_keeps_branches_crossings_and_tracks():
    branch = [(0, 0.1), (400, 0.1), (400, 300)]
    lines = [[(0, 0), (1000, 0)], branch, [(700, -50), (700, 50)], [(0, -4), (1000, -4)]]
    merged = compare(lines, lines[:1], merge_within=0.5)
    assert merged.reference_length == pytest.approx(2400, abs=1)


def test_as_digitized_only_lines_of_one_direction_merge():
    lines = [[(0, 0), (100, 0)], [(0, 0.1), (100, 0.1)], [(100, 0.2), (0, 0.2)]]
    result = compare(lines, lines[:1], 25, Orientation.AS_DIGITIZED, merge_within=0.5)
    assert result.reference_length == pytest.approx(200)


def test_common_ground_leaves_out_the_country_but_not_a_street_in_the_town():
    country = street_grid(30)
    town = country[((country >= 1000) & (country <= 2000)).all(axis=(1, 2))]
    gone = (town.mean(axis=1) == (1550, 1500)).all(axis=1)
    result = compare(country, town[~gone] + 1, common_ground=True)
    assert result.missing_length == pytest.approx(100, abs=3)
    assert result.extra_length == 0
    assert result.reference_length == pytest.approx(22_000, rel=0.01)


def test_layers_with_no_common_ground_are_refused():
    with pytest.raises(FlatNormError, match="no common ground"):
        compare(street_grid(3), street_grid(3) + 5000, common_ground=True)


def test_aligned_changes_lie_on_the_candidate_as_given():
    streets, added = street_grid(8, noise=12), np.array([[(320, 350), (380, 350)]], float)
    candidate = np.concatenate([streets, added]) + np.array([24, -17])
    assert compare(streets, candidate).moved_length > 5000
    changes = compare(streets, candidate, align=True).changes
    assert list(changes["kind"]) == ["extra"]
    assert changes.geometries[0].hausdorff_distance(shapely.LineString(candidate[-1])) < 0.01


@pytest.mark.parametrize("name", ["merge_within", "moved_over"])
@pytest.mark.parametrize("value", [-1, np.nan])
def test_a_bad_distance_is_refused_by_name(name, value):
    with pytest.raises(FlatNormError, match=name):
        compare([STREET], [STREET], **{name: value})


@pytest.mark.parametrize("orientation", list(Orientation))
def test_routes_that_overlap_leave_no_break(orientation):
    first, second = [(0, 0), (100, 0.14), (150, -0.27), (240, 0)], [(150, 0.1), (400, 0.1)]
    result = compare([first, second], [[(0, 0), (400, 0)]], 25, orientation, merge_within=1)
    assert result.score < 0.005


def test_merging_does_not_mend_a_break_in_the_input():
    lines = [[(0, 0), (200, 0)], [(203, 0), (400, 0)], [(0, 0.1), (100, 0.1)]]
    assert compare([[(0, 0), (400, 0)]], lines, merge_within=5).missing_length == pytest.approx(3)
