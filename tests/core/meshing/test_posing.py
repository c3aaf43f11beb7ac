import numpy as np
import pytest
from flatnorm.core import (
    Orientation,
    TooLargeError,
    compare,
    errors,
)
from invariants import fuzz
from shapes import EDITS, random_pair

LINE = [(0, 0), (100, 0)]


FAR = [(0, 900), (100, 900)]


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("seed", range(3))
def test_aligned_score_ignores_how_lines_were_drawn(seed, edit):
    pair = random_pair(seed)
    assert compare(*EDITS[edit](*pair)).score == pytest.approx(compare(*pair).score, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_span_on_its_partners_chord_votes_wherever_the_map_lies(seed):
    pair = random_pair(seed)
    moved = ([np.add(line, (680_200, 5e6)) for line in layer] for layer in pair)
    assert compare(*moved).flat_norm == pytest.approx(compare(*pair).flat_norm, rel=1e-6)


def test_the_other_orientations():
    leaning = [[(0, 0), (1, 200)]], [[(1, 0), (0, 200)]]
    assert compare(*leaning, 25, Orientation.LEFT_TO_RIGHT).score > 0.98
    assert compare(*leaning, 25, Orientation.AS_DIGITIZED).flat_norm == pytest.approx(6)
    opposed = compare([LINE], [LINE[::-1]], 25, Orientation.AS_DIGITIZED)
    assert sorted(opposed.residual["kind"]) == ["extra", "missing"]
    twice = compare([LINE, LINE, FAR], [FAR], 25, Orientation.AS_DIGITIZED)
    assert (twice.flat_norm, list(twice.residual["count"])) == (200, [2])


def test_the_size_limit_counts_crossings_and_added_vertices(monkeypatch):
    monkeypatch.setattr(errors, "MAX_VERTICES", 500)
    rows = [[(0, y), (99, y)] for y in range(1, 30)]
    with pytest.raises(TooLargeError, match="crossings"):
        compare(rows, np.array(rows)[..., ::-1])
    with pytest.raises(TooLargeError, match="added"):
        compare([(0, 0), (9000, 0)], [(0, 30), (9000, 30)])


@pytest.mark.parametrize("seed", range(150))
def test_hostile_segments(seed):
    fuzz(seed)
