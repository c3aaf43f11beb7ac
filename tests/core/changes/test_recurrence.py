"""Which rows of a new run are the changes that were judged."""

import numpy as np
import pytest
import shapely
from flatnorm.core.changes.recurrence import recurring
from shapes import along

CASES = {
    "moved 12 cm, and reversed": ([along(0)], [0], [along(0.12)[::-1]], [0], [True]),
    "a little longer": ([along(0, 0, 825)], [0], [along(0)], [0], [True]),
    "mostly unseen": ([along(0, 0, 400)], [0], [along(0)], [-1], [False]),
    "mostly mended": ([along(0)], [0], [along(0, 0, 100)], [-1], [False]),
    "split": ([along(0)], [0], [along(0, 0, 300), along(0, 350)], [0, 0], [True]),
    "joined": ([along(0, 0, 500), along(0, 500)], [0, 0], [along(0)], [0], [True, True]),
    "joined, judged apart": (
        [along(0, 0, 500), along(0, 500)],
        [0, 1],
        [along(0)],
        [-1],
        [False, False],
    ),
    "the next street": ([along(0)], [0], [along(12)], [-1], [False]),
    "a new track beside": ([along(0)], [0], [along(3), along(0)], [-1, 0], [True]),
    "the track that was not marked": ([along(0), along(3)], [0, -1], [along(3)], [-1], [False] * 2),
    "across": ([along(0)], [0], [[(500, -4), (500, 4)]], [-1], [False]),
}


@pytest.mark.parametrize("case", CASES)
def test_lines(case):
    earlier, verdicts, rows, *expected = CASES[case]
    found = recurring(shapely.linestrings(earlier), np.array(verdicts), shapely.linestrings(rows))
    assert [each.tolist() for each in found] == expected


def test_points_go_to_their_nearest():
    earlier, rows = shapely.points([(0, 0), (50, 0)]), shapely.points([(3, 0), (1, 0), (60, 0)])
    found, passed_on = recurring(earlier, np.array([1, 0]), rows)
    assert found.tolist() == [-1, 1, -1] and passed_on.tolist() == [True, False]
