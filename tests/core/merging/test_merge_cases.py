"""Small merges whose answer can be read off a sketch."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from flatnorm.core import merge
from routers import route, vertices
from shapes import rotated

CASES = json.loads(Path(__file__).with_name("merges.json").read_text())


@pytest.mark.parametrize("degrees", [0, 37, 90, 211])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_case_holds_at_any_rotation(case, degrees):
    base, other = (rotated(case[layer], degrees) for layer in ("base", "other"))
    result = merge(base, other)
    lines, added = result.output.geometries, result.added.geometries
    assert result.added_length == pytest.approx(case["added_m"], abs=8)
    assert shapely.length(added).sum() == pytest.approx(result.added_length)
    for trip in case["routes"]:
        metres = route(lines, *rotated([trip["a"], trip["b"]], degrees))
        assert metres == (trip["metres"] and pytest.approx(trip["metres"], abs=8))

    joins = vertices(lines[: len(base)]) & vertices(added)
    assert len(joins) == len(case["joins"]) == result.join_count
    for join in rotated(case["joins"], degrees):
        assert np.linalg.norm(np.array(list(joins)) - join, axis=1).min() < 3
    for before, after in zip(map(shapely.LineString, base), lines):
        assert vertices([before]) <= vertices([after])
        assert after.length == pytest.approx(before.length)
    assert merge(lines, other).added_length == 0
