import numpy as np
import pytest
from flatnorm.core import (
    compare,
)
from shapes import street_grid

FAR = [(0, 900), (100, 900)]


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
